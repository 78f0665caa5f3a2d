"""The top bar: the study's name, whether it is saved, and undo."""

from caveviz import Study
from caveviz_server.app.workbench import Panel, State, action


class Topbar(Panel):
    keys = ("heading",)

    def describe(self, study: Study) -> State:
        heading = {
            "name": study.name,
            "path": str(study.path),
            "save_error": self.session.save_error,
            "can_undo": bool(self.session.past),
            "can_redo": bool(self.session.future),
        }
        return {"heading": heading, "trame__title": f"{study.name} · caveviz"}

    @action
    async def undo(self) -> None:
        await self.session.undo()

    @action
    async def redo(self) -> None:
        await self.session.redo()

    @action
    async def save_again(self) -> None:
        await self.session.edit(lambda study: study)

    @action
    async def look_for_edits(self) -> None:
        await self.session.look_for_edits()
