"""Results as earlier releases stored them, completed to what reports may rely on."""

from typing import Any

_TABLES = ("better", "rules", "checks", "scenarios", "rule_sweeps", "in_blocks")


def migrated(data: dict[str, Any]) -> dict[str, Any]:
    """The results in `data`, with every setting, a reason for each refusal, and who vouches."""
    defaults: dict[str, Any] = {
        **{key: {} for key in _TABLES},
        "seconds": None,
        "domain": {"power": "subjective", "blanks": True},
        "hunted": any(a["method"] != "known" for e in data["matrix"] for a in e["searches"]),
        "baseline": None,
        "office_word": "office",
        "definitions": {"rules": {}, "checks": {}},
    }
    settings = dict(data.get("settings", {}))
    settings |= {key: value for key, value in defaults.items() if key not in settings}
    packages = {p["name"]: p["package"] for p in data["plugins"] if p["kind"] == "rule"}
    unknown = {"reason": "the reason was not recorded"}

    def entry(old: dict[str, Any]) -> dict[str, Any]:
        rule = settings["rules"].get(old["rule"], {}).get("name", old["rule"])
        vouched = old["status"] in ("proved", "claimed") or old["condition"]
        refused = unknown if old["status"] == "not-applicable" else {}
        return refused | {"by": packages.get(rule) if vouched else None} | old

    def scenario(old: dict[str, Any]) -> dict[str, Any]:
        return old | {"cells": [unknown | c if c["not_applicable"] else c for c in old["cells"]]}

    matrix, scenarios = list(map(entry, data["matrix"])), list(map(scenario, data["scenarios"]))
    return data | {"settings": settings, "matrix": matrix, "scenarios": scenarios}
