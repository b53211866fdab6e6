"""Keys that a faultless writer needs for other people's messages. Usage: python -m benchmarks.keys DATA/text/dev.txt

Marks count, and capitals are not judged. The writer takes a word as soon as it is on offer. Nothing is learnt.
"""

import re
import sys
import time
from pathlib import Path

import numpy as np

from p300d.config.schema import SpellerSettings
from p300d.engine.speller.speller import Speller
from p300d.language.keys import PUNCTUATION
from p300d.language.loading import load_lexicon


def keys_for(message, speller, times_s):
    speller.text, pressed = "", 0
    for token in re.findall(r"[a-z]+(?:'[a-z]+)*|.", message.lower()):
        for character in token:
            key = "space" if character == " " else PUNCTUATION.get(character, character.upper())
            if key == "space" and speller.text.endswith(" "):
                break
            while True:
                began_s = time.process_time()
                items = speller.board(64, True).items
                times_s.append(time.process_time() - began_s)
                offered = [item.id for item in items if item.id.startswith("word-") and item.label.lower() == token]
                ids = [item.id for item in items]
                pressed += 1
                if offered or key in ids:
                    break
                speller.press("letters" if "letters" in ids else "symbols")
            speller.press(offered[0] if offered else key)
            if offered:
                break
    return pressed


def main():
    typable = re.compile(f"[^a-zA-Z0-9 {re.escape(''.join(PUNCTUATION))}]")
    messages = [typable.sub("", line).strip() for line in Path(sys.argv[1]).read_text().splitlines()]
    speller, times_s = Speller(load_lexicon("en", {}), SpellerSettings()), []
    keys, characters = sum(keys_for(message, speller, times_s) for message in messages), sum(map(len, messages))
    print(f"{keys} keys for {characters} characters: {keys / characters:.3f} each")
    print("a board takes {:.1f} ms; 99% {:.1f}, most {:.1f}".format(*1000 * np.percentile(times_s, [50, 99, 100])))


if __name__ == "__main__":
    main()
