"""The formats of ballot files, and the choice among them."""

from execvote import Format, hookimpl
from execvote_plugins.formats import (
    choosing,
    cvr,
    election_file,
    forms,
    over_time,
    pabulib,
    preflib,
    table,
    tsoi,
)

execvote_read = hookimpl(choosing.execvote_read)


@hookimpl
def execvote_formats() -> list[type[Format]]:
    return [
        *(election_file.ElectionFile, table.BallotTable),
        *(forms.GoogleForms, forms.MicrosoftForms, forms.NextcloudForms),
        *(forms.LimeSurvey, forms.SurveyMonkey, forms.Qualtrics),
        *(cvr.EssRecord, cvr.DominionRecord, cvr.ClearBallotRecord),
        *(pabulib.Pabulib, preflib.PrefLib, over_time.LongTable, tsoi.RankingsOverTime),
    ]
