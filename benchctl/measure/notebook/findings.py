"""What a notebook comes to. It has no plan and no limits, so it never passes or fails."""

from collections.abc import Sequence
from dataclasses import dataclass

from benchctl.base.text import count
from benchctl.measure.notebook.note import Note
from benchctl.measure.verdict import Judgement, Standing


@dataclass
class NotebookJudgement(Judgement):
    notes: Sequence[Note]
    simulated: bool

    def standings(self) -> list[Standing]:
        return []

    def findings(self) -> list[str]:
        kept = [note for note in self.notes if not note.struck]
        readings = sum(note.value is not None for note in kept)
        remarks = sum(bool(note.remark) for note in kept)
        found = [f"a notebook of {count(readings, 'reading')} and {count(remarks, 'remark')}"]
        if struck := len(self.notes) - len(kept):
            found.append(f"{count(struck, 'row')} struck out")
        if far := sum(note.far_off for note in kept):
            found.append(f"{count(far, 'reading')} far from nominal")
        return found
