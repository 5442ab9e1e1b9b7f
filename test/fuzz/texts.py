"""The fuzzer's texts: made from grammars, mutated, and cut down once they show a fault."""

import re
from pathlib import Path

TOKEN = re.compile(r"""\s+|[$@]?\w+|"[^"\n]*"|`[^`\n]*`|\(~~|~~\)|[-|?~:=<>!]{2,4}|.""", re.S)
BRACKETS = {"(": ")", "[": "]", "{": "}", "(~~": "~~)"}
ODD = ["0", "-1", "2147483647", "2147483648", "9223372036854775808", "1e999", "0x", "1.", "null",
       '""', "``", "`" + "é" * 40 + "`", "n" * 70, "é", "\ufeff", "“", "\r\n", "\\", '"', "'", "`",
       "/*", "//", "#", "$0", "$99", "_", "*", "@", "()", "[]", "{}", ";", ","]


class Grammar:
    """A file of rules, `name = text ¦ text`, which may go on over indented lines.

    In an alternative, ‹name› stands for a rule and ↵ for a line break.
    The first alternative of each rule must lead to an end, since deep texts take only those.
    """

    def __init__(self, path):
        self.name = path.stem
        text = re.sub(r"(?m)^#.*", "", path.read_text("utf-8"))
        self.rules = {name: [choice.strip().replace("↵", "\n") for choice in body.split("¦")]
                      for name, body in re.findall(r"(?m)^(\w+) +=(.*(?:\n +.*)*)", text)}

    def make(self, random, rule="text", depth=0):
        choices = self.rules[rule]
        ending = "‹" in "".join(choices) and random.random() < depth / 14
        choice = choices[0] if ending else random.choice(choices)
        return re.sub(r"‹(\w+)›", lambda use: self.make(random, use[1], depth + 1), choice)

    def fragment(self, random):
        """What any one of its rules makes."""
        return self.make(random, random.choice(list(self.rules)), depth=6)


def grammars():
    return [Grammar(path) for path in sorted(Path(__file__).parent.glob("grammars/*.txt"))]


def kind(token):
    """Swapping tokens of one kind tends to give a text that gets past the parser."""
    return re.sub(r"\d+", "0", re.sub(r'^".*"$', '"', re.sub(r"^([$@]?)[^\W\d]\w*", r"\1a", token)))


def span(random, tokens):
    """A few tokens in a row, or the whole bracketed group that starts among them."""
    start = random.randrange(len(tokens))
    end = min(len(tokens), start + random.randint(1, 6))
    awaited = []
    for at in range(start, len(tokens)):
        if tokens[at] in BRACKETS:
            awaited.append(BRACKETS[tokens[at]])
        elif awaited and tokens[at] == awaited[-1]:
            awaited.pop()
        if at + 1 >= end and not awaited:
            return slice(start, at + 1)
    return slice(start, end)


def mutate(random, text, other):
    """The text with a change or two, some of them using pieces of another."""
    tokens, donor = TOKEN.findall(text), TOKEN.findall(other) or [" "]
    for _ in range(random.choice([1, 1, 1, 2, 3])):
        if not tokens:
            break
        place = span(random, tokens)
        at = random.choice([n for n, token in enumerate(tokens) if token.strip()] or [0])
        how = random.randrange(12)
        if how < 5:
            tokens[at] = random.choice([t for t in tokens + donor if kind(t) == kind(tokens[at])])
        elif how < 7:
            tokens[place] = []
        elif how == 7:
            tokens[place] = tokens[place] * random.choice([2, 2, 2, 3, 70, 2500])
        elif how == 8:
            tokens[place] = donor[span(random, donor)]
        elif how == 9:
            tokens[at:at] = donor[span(random, donor)]
        elif how == 10:
            tokens[at] = random.choice(ODD)
        else:
            del tokens[at:]
    return "".join(tokens)[:200_000]


def minimise(text, still_fails, tries):
    """Drops ever shorter runs of tokens, for as long as the fault stays."""
    tokens = TOKEN.findall(text)
    size = len(tokens) // 2
    while size > 0 and tries > 0:
        at = 0
        while at < len(tokens) and tries > 0:
            tries -= 1
            if still_fails("".join(tokens[:at] + tokens[at + size:])):
                del tokens[at:at + size]
            else:
                at += 1 if size < 12 else size
        size = size // 2 if size > 8 else size - 1
    return "".join(tokens)
