// The matrix is one tab stop, and the arrow keys move in it. Without scripts, each cell is a stop.
const matrix = document.querySelector("table.verdicts");
const rows = [...matrix.tBodies[0].rows].map(row => [...row.querySelectorAll("button")]);
const stopAt = cell => rows.flat().forEach(other => other.tabIndex = other === cell ? 0 : -1);
matrix.role = "grid";
stopAt(rows[0][0]);
matrix.addEventListener("focusin", event => stopAt(event.target));
matrix.addEventListener("keydown", event => {
  const row = rows.findIndex(cells => cells.includes(event.target));
  const column = rows[row].indexOf(event.target);
  const move = {
    ArrowUp: [row - 1, column], ArrowDown: [row + 1, column],
    ArrowLeft: [row, column - 1], ArrowRight: [row, column + 1],
    Home: [row, 0], End: [row, rows[row].length - 1],
  }[event.key];
  if (!move || event.altKey || event.metaKey) return;
  event.preventDefault();
  const cell = rows[move[0]]?.[move[1]];
  cell?.focus({preventScroll: true});
  cell?.scrollIntoView({block: "nearest", inline: "nearest"});
});
