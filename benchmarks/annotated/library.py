"""Books go back on the shelves. Nothing is typed, and `shelve` is both a goal and an action."""

from __future__ import annotations

from pathlib import Path
from random import Random

from benchmarks.annotated.domain import AnnotatedDomain, World, names
from benchmarks.annotated.expert import Choice, ScriptedExpert, act
from relagent.logic.formulas import Fact


def world(items: int, random: Random) -> World:
    rooms, subjects = names("r", 4 + items // 3, random), names("s", 2 + items // 2, random)
    books = names("b", items + random.randint(0, 2), random)
    kinds = {"room": rooms, "subject": subjects, "book": books}
    init = [f"({kind} {name})" for kind, members in kinds.items() for name in members]
    init += [f"(bindery {rooms[0]})", f"(here {random.choice(rooms)})", "(hands-empty)"]
    init += [f"(houses {random.choice(rooms[1:])} {subject})" for subject in subjects]
    for index, book in enumerate(books):
        init.append(f"(about {book} {random.choice(subjects)})")
        if index < items:
            state = "torn" if random.random() < 0.35 else "sound"
            init += [f"(lies {book} {random.choice(rooms)})", f"({state} {book})"]
        else:
            init += [f"(shelved {book})", f"(sound {book})"]
    goal = sorted(f"(shelved {book})" for book in books)
    return {"object": sorted(rooms + subjects + books)}, [sorted(init)], goal


class ScriptedLibrarian(ScriptedExpert):
    def reached(self, goal: Fact) -> bool:
        name, thing = goal
        ends = {
            "put-away": "shelved",
            "get": "carried",
            "mend": "sound",
            "shelve": "shelved",
            "visit": "here",
        }
        return self.holds(ends[name], thing)

    def choose(self, goal: Fact) -> Choice:
        here = self.value("here")
        match goal:
            case ():
                return self.any_of("put-away", self.rows("open:shelved"))
            case ("put-away", book):
                if not self.holds("carried", book):
                    return ("get", book)
                return ("mend" if self.holds("torn", book) else "shelve", book)
            case ("get", book):
                room = self.value("lies", book)
                return act("lift", book, here) if room == here else ("visit", room)
            case ("mend", book):
                room = self.value("bindery")
                return act("glue", book, here) if room == here else ("visit", room)
            case ("shelve", book):
                subject = self.value("about", book)
                room = next(room for room, housed in self.rows("houses") if housed == subject)
                return act("shelve", book, subject, here) if room == here else ("visit", room)
            case ("visit", room):
                return act("walk", here, room)
        raise ValueError(goal)


DOMAIN = AnnotatedDomain("library", Path(__file__).with_suffix(".pddl"), world, ScriptedLibrarian)
