"""The wording of alerts: which plant, what happened, what to do, and when by the site's clock."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

from headrace.locales.language import Language
from headrace.site import Site
from headrace.store.alerts.alarms import Episode
from headrace_core import alarm_texts


class Message(NamedTuple):
    title: str
    body: str


def _by_alarm(episodes: Sequence[Episode]) -> dict[str, list[Episode]]:
    grouped: dict[str, list[Episode]] = {}
    for episode in sorted(episodes, key=lambda each: (not each.serious, each.raised_s)):
        grouped.setdefault(episode.alarm, []).append(episode)
    return grouped


class MessageWriter:
    """Writes one site's messages in one language. Each body makes sense without its title."""

    def __init__(self, site: Site, code: str) -> None:
        self._plant = " ".join(site.name.split())
        self._zone = site.zone
        self._code = code
        self.language = Language(code)
        self._say = self.language.say

    def raised(self, episode: Episode, since_s: float, node: str, repeated: bool) -> Message:
        lines = [
            alarm_texts.sms(self._plant, episode.alarm, self._code),
            self._say("alert.since", time=self._time(since_s)),
        ]
        if episode.detail:
            lines.append(self._say("alert.sensors", sensors=episode.detail))
        if node:
            lines.append(self._say("alert.node", node=node))
        if repeated:
            lines.append(self._say("alert.unanswered"))
        return Message(f"{self._plant}: {self._title(episode.alarm)}", "\n".join(lines))

    def cleared(self, alarm: str, since_s: float, until_s: float, node: str) -> Message:
        lines = [
            alarm_texts.sms(self._plant, alarm, self._code, cleared=True),
            self._say("alert.period", start=self._time(since_s), end=self._time(until_s)),
        ]
        if node:
            lines.append(self._say("alert.node", node=node))
        return Message(f"{self._plant}: {self._say('alert.all_clear')}", "\n".join(lines))

    def past(self, episodes: Sequence[Episode]) -> Message:
        """One line an alarm, however many times it came."""
        lines = [f"{self._plant}: {self._say('alert.past.opening')}"]
        for alarm, group in _by_alarm(episodes).items():
            spans = [(each.raised_s, each.cleared_s or each.raised_s) for each in group]
            line = self._say(
                "alert.past.line",
                alarm=self._title(alarm),
                count=len(group),
                duration=self.language.duration(sum(end - start for start, end in spans)),
                time=self._time(max(end for _, end in spans)),
            )
            lines.append(line)
        return Message(f"{self._plant}: {self._say('alert.past.title')}", "\n".join(lines))

    def summary(
        self, kind: str, first: date, last: date, energy: str, episodes: Sequence[Episode]
    ) -> Message:
        days = self.language.date(last)
        if first != last:
            days = self._say("alert.period", start=self.language.date(first), end=days)
        lines = [f"{self._plant}, {days}: {energy}"]
        for alarm, group in _by_alarm(episodes).items():
            is_open = any(each.cleared_s is None for each in group)
            key = "alert.summary.open" if is_open else "alert.summary.alarm"
            lines.append(self._say(key, alarm=self._title(alarm), count=len(group)))
        if not episodes:
            lines.append(self._say("alert.summary.no_alarms"))
        return Message(f"{self._plant}: {self._say(f'alert.summary.{kind}')}", "\n".join(lines))

    def test(self, now_s: float) -> Message:
        body = f"{self._plant}: {self._say('alert.test.body')}\n{self._time(now_s)}"
        return Message(f"{self._plant}: {self._say('alert.test.title')}", body)

    def _title(self, alarm: str) -> str:
        return alarm_texts.title(alarm, self._code)

    def _time(self, time_s: float) -> str:
        return self.language.time(datetime.fromtimestamp(time_s, self._zone))
