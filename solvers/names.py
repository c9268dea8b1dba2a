"""What an unknown name may stand for. No guess is better than a wrong one."""

import difflib
import re
from collections.abc import Iterable, Mapping

OtherNames = Mapping[str, str]  # for a name, or a part of one: what else people call it, with spaces between
SPELLINGS = {"gray": "grey", "color": "colour", "txt": "text"}
ALIKE = 0.75  # difflib's ratio. Its default of 0.6 takes "psychtoolbox" for "psychopy".
SHORTEST_START, SHORTEST_STEM = 3, 5


def _words(text: str) -> list[str]:
    """Without case or punctuation, and with numbers apart.

    >>> _words("Gray CS-100A")
    ['grey', 'cs', '100', 'a']
    """
    return [SPELLINGS.get(word, word) for word in re.findall(r"\d+|[^\W\d_]+", text.casefold())]


def _plain(text: str) -> str:
    return "".join(_words(text))


def _terms(name: str, others: OtherNames) -> set[str]:
    return set(map(_plain, [name, *others.get(name, "").split()]))


def _likeness(typed: str, term: str) -> float:
    """A slip leaves the first letter and the digits alone: with those changed, it is another model."""
    digits = re.findall(r"\d", typed)
    if typed[:1] != term[:1] or (digits and digits != re.findall(r"\d", term)):
        return 0.0
    ratio = difflib.SequenceMatcher(None, typed, term).ratio()
    return ratio if ratio >= ALIKE else 0.0


def _mentioned(words: list[str], terms: Iterable[str]) -> list[int]:
    """The lengths of the terms that some of the words in a row spell. A long term may have an ending."""
    runs = ["".join(words[start : end + 1]) for end in range(len(words)) for start in range(end + 1)]
    return [
        len(term)
        for term in terms
        if term in runs or (len(term) >= SHORTEST_STEM and any(run.startswith(term) for run in runs))
    ]


def _coverage(words: list[str], name: str, others: OtherNames) -> float:
    """The letters that the name explains, as a whole or part by part. A part left out counts against it."""
    parts = [max(_mentioned(words, _terms(part, others)), default=0) for part in name.split("-")]
    by_parts = sum(parts) - parts.count(0) / len(parts) if any(parts) else 0
    return max(by_parts, sum(_mentioned(words, _terms(name, others))))


def _is_start(typed: str, name: str) -> bool:
    shorter, longer = sorted((typed, name), key=len)
    return len(shorter) >= SHORTEST_START and longer.startswith(shorter)


def likely_names(name: str, known: Iterable[str], others: OtherNames | None = None) -> list[str]:
    """The likeliest, or several if they are equally so. The first kind of evidence that there is decides.

    >>> likely_names("Minolta LS-110", ["ls100", "ls110"]), likely_names("LS-160", ["ls100", "ls110"])
    (['ls110'], [])
    """
    others, words = others or {}, _words(name[:80])
    typed, models = "".join(words), set(re.findall(r"\d{2,}", name))
    terms = {one: _terms(one, others) for one in known}
    terms = {one: own for one, own in terms.items() if models <= set(re.findall(r"\d+", " ".join(own)))}
    covered = {one: _coverage(words, one, others) for one in terms}
    evidence: list[Mapping[str, float]] = [
        {one: typed == _plain(one) for one in terms},
        {one: typed in own for one, own in terms.items()},
        {one: 0 < letters == len(typed) for one, letters in covered.items()},
        {one: max(_likeness(typed, term) for term in own) for one, own in terms.items()},
        covered,
        {one: _is_start(typed, _plain(one)) for one in terms},
    ]
    for scores in evidence:
        if best := max(scores.values(), default=0):
            return [one for one, score in scores.items() if score == best]
    return []


def did_you_mean(likely: list[str]) -> str:
    """A sentence to append, or nothing."""
    if not likely:
        return ""
    *first, last = (f"'{one}'" for one in likely)
    return f" Did you mean {' or '.join(filter(None, [', '.join(first), last]))}?"
