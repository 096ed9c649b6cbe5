"""Trains the bundled letter-to-sound model on the lexicon. Needs the `neural` extra.

Run `python -m synthesis.text.letter_to_sound_training`.
"""

import sys
import zlib
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from numba import njit

from synthesis.arrays import Floats, Ints
from synthesis.text import letter_to_sound, lexicon
from synthesis.text.letter_to_sound import HISTORY, LETTERS, LetterToSound
from synthesis.text.lexicon import Pronunciation, without_stress
from synthesis.text.phones import FEATURES

Words = Mapping[str, Pronunciation]
_PHONE_NUMBERS = {phone: number for number, phone in enumerate(FEATURES, 1)}


def split_lexicon() -> tuple[Words, Words]:
    """Training words and a held-out twentieth. Plurals and possessives go with their stems."""
    training: dict[str, Pronunciation] = {}
    held_out: dict[str, Pronunciation] = {}
    for word, pronunciation in lexicon.all_words():
        if set(word) <= set(LETTERS[1:]):
            part = held_out if zlib.crc32(word.rstrip("'s").encode()) % 20 == 0 else training
            part.setdefault(word, pronunciation)
    return training, held_out


def accuracy(model: LetterToSound, words: Words) -> tuple[float, float]:
    """The share of words guessed right, ignoring stress and with it."""
    pairs = [(model.guess(word), truth) for word, truth in words.items()]
    plain = sum(without_stress(guess) == without_stress(truth) for guess, truth in pairs)
    return plain / len(pairs), sum(guess == truth for guess, truth in pairs) / len(pairs)


def align(words: Words, passes: int = 6) -> dict[str, list[Pronunciation]]:
    """Give each letter zero, one or two of its word's phones, by expectation-maximisation."""
    coded = {
        word: (
            np.array([LETTERS.index(letter) for letter in word]),
            np.array([_PHONE_NUMBERS[phone] for phone in without_stress(phones)]),
        )
        for word, phones in words.items()
        if len(phones) <= 2 * len(word)
    }
    # chance[letter, first phone, second phone], where phone 0 is none.
    chance = np.full((len(LETTERS), len(FEATURES) + 1, len(FEATURES) + 1), 0.01)
    chance[:, :, 0] = 1
    for _ in range(passes):
        counts = np.full_like(chance, 1e-6)
        for letters, phones in coded.values():
            _accumulate(letters, phones, chance, counts)
        chance = counts / counts.sum(axis=(1, 2), keepdims=True)
    aligned = {}
    for word, (letters, phones) in coded.items():
        bounds = _best_bounds(letters, phones, chance).tolist()
        aligned[word] = [words[word][bounds[i] : bounds[i + 1]] for i in range(len(word))]
    return aligned


@njit(cache=True)
def _sound(phones: Ints, start: int, size: int) -> tuple[int, int]:
    return phones[start] if size > 0 else 0, phones[start + 1] if size > 1 else 0


@njit(cache=True)
def _accumulate(letters: Ints, phones: Ints, chance: Floats, counts: Floats) -> None:
    forward = np.zeros((len(letters) + 1, len(phones) + 1))
    backward = np.zeros_like(forward)
    forward[0, 0] = backward[-1, -1] = 1
    for i in range(len(letters)):
        for j in range(len(phones) + 1):
            for size in range(min(2, len(phones) - j) + 1):
                first, second = _sound(phones, j, size)
                forward[i + 1, j + size] += forward[i, j] * chance[letters[i], first, second]
    for i in range(len(letters) - 1, -1, -1):
        for j in range(len(phones) + 1):
            for size in range(min(2, len(phones) - j) + 1):
                first, second = _sound(phones, j, size)
                onward = chance[letters[i], first, second] * backward[i + 1, j + size]
                backward[i, j] += onward
                counts[letters[i], first, second] += forward[i, j] * onward / forward[-1, -1]


@njit(cache=True)
def _best_bounds(letters: Ints, phones: Ints, chance: Floats) -> Ints:
    best = np.zeros((len(letters) + 1, len(phones) + 1))
    sizes = np.zeros(best.shape, np.int64)
    best[0, 0] = 1
    for i in range(len(letters)):
        for j in range(len(phones) + 1):
            for size in range(min(2, len(phones) - j) + 1):
                first, second = _sound(phones, j, size)
                score = best[i, j] * chance[letters[i], first, second]
                # The margin settles ties, as in doubled letters, always the same way.
                if score > best[i + 1, j + size] * 1.000001:
                    best[i + 1, j + size], sizes[i + 1, j + size] = score, size
    bounds = np.full(len(letters) + 1, len(phones))
    for i in range(len(letters), 0, -1):
        bounds[i - 1] = bounds[i] - sizes[i, bounds[i]]
    return bounds


def _examples(
    aligned: Mapping[str, Sequence[Pronunciation]], sounds: tuple[Pronunciation, ...]
) -> tuple[Ints, Ints]:
    """The network's inputs and the right sound, for each letter of each word."""
    numbers = {sound: number for number, sound in enumerate(sounds)}
    vowels_in, primaries_in = letter_to_sound.sound_counts(sounds)
    inputs, targets = [], []
    for word, word_sounds in aligned.items():
        if not all(sound in numbers for sound in word_sounds):
            continue
        target = np.array([numbers[sound] for sound in reversed(word_sounds)])
        padded = np.concatenate([np.full(HISTORY, len(sounds)), target])
        state = letter_to_sound.state_inputs(
            padded[np.arange(len(word))[:, None] + np.arange(HISTORY)],
            np.cumsum(vowels_in[target]) - vowels_in[target],
            np.cumsum(primaries_in[target]) - primaries_in[target],
            len(sounds),
        )
        inputs.append(np.hstack([letter_to_sound.letter_inputs(word), state]).astype(np.int32))
        targets.append(target)
    return np.concatenate(inputs), np.concatenate(targets)


def train(words: Words, *, width: int = 384, epochs: int = 6, seed: int = 0) -> LetterToSound:
    import torch
    from torch import nn

    aligned = align(words)
    seen = Counter(sound for word_sounds in aligned.values() for sound in word_sounds)
    sounds = tuple(sorted(sound for sound, count in seen.items() if count >= len(words) / 5000))
    inputs, targets = map(torch.from_numpy, _examples(aligned, sounds))

    torch.manual_seed(seed)
    last = np.array([len(sounds)])
    rows = letter_to_sound.state_inputs(np.tile(last, (1, HISTORY)), last, last, len(sounds)).max()
    embedding = nn.EmbeddingBag(rows + 1, width, mode="sum")
    nn.init.normal_(embedding.weight, std=0.1)
    hidden, output = nn.Linear(width, width), nn.Linear(width, len(sounds))
    network = nn.Sequential(embedding, nn.ReLU(), hidden, nn.ReLU(), output)
    batches = max(len(targets) // 1024, 50)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.1, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 8e-3, epochs * batches, pct_start=0.1)
    for epoch in range(epochs):
        for batch in torch.randperm(len(targets)).tensor_split(batches):
            optimiser.zero_grad()
            nn.functional.cross_entropy(network(inputs[batch]), targets[batch]).backward()
            optimiser.step()
            schedule.step()
        print(f"Epoch {epoch + 1} of {epochs}", file=sys.stderr)
    weights = (embedding.weight, hidden.weight.T, hidden.bias, output.weight.T, output.bias)
    return LetterToSound(sounds, *(weight.detach().numpy().copy() for weight in weights))


def main() -> None:
    training, held_out = split_lexicon()
    train(training).save(letter_to_sound.MODEL_PATH)
    plain, stressed = accuracy(letter_to_sound.bundled_model(), held_out)
    print(f"{len(held_out)} held-out words: {plain:.1%} right, {stressed:.1%} with stress")


if __name__ == "__main__":
    main()
