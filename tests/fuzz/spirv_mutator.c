/* Changes to whole instructions and operands. Most changes to bytes only break a module's framing. */
#include "target.h"

enum { HEADER_WORDS = 5, ID_BOUND = 3, MAX_INSTRUCTIONS = 1 << 14, MAX_COPIED_WORDS = 64, COMMON_OPCODES = 404 };

/* Weak, since a build that only replays has no libFuzzer and never mutates. */
__attribute__((weak)) size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t max_size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed);

static size_t length_of(const uint32_t *instruction)
{
    return *instruction >> 16;
}

static size_t insert_copy(uint32_t *words, size_t count, uint32_t *place, const uint32_t *original, bool renames)
{
    uint32_t copy[MAX_COPIED_WORDS];
    size_t length = length_of(original);
    memcpy(copy, original, length * sizeof *copy);
    if (renames && length > 2)
        copy[2] = words[ID_BOUND]++;
    memmove(place + length, place, (words + count - place) * sizeof *words);
    memcpy(place, copy, length * sizeof *copy);
    return count + length;
}

static size_t remove_words(uint32_t *words, size_t count, uint32_t *first, size_t length)
{
    memmove(first, first + length, (words + count - first - length) * sizeof *words);
    return count - length;
}

static size_t change(uint32_t *words, size_t count, size_t max_count, uint32_t *one, const uint32_t *other,
                     unsigned *seed)
{
    size_t length = length_of(one);
    uint32_t *operand = length > 1 ? one + 1 + rand_r(seed) % (length - 1) : &words[2];
    bool has_room = length_of(other) <= MIN(max_count - count, MAX_COPIED_WORDS);
    switch (rand_r(seed) % 12) {
    case 0: *one = (*one & 0xffff0000) | rand_r(seed) % COMMON_OPCODES; break;
    case 1: *one = (*one & 0xffff0000) | (*other & 0xffff); break;
    case 2: *one += rand_r(seed) % 2 ? 1 : -1; break;
    case 3: *operand += rand_r(seed) % 9 - 4; break;
    case 4: *operand = rand_r(seed) % MAX(words[ID_BOUND], 1); break;
    case 5: *operand = (1U << rand_r(seed) % 32) - rand_r(seed) % 2; break;
    case 6: return remove_words(words, count, one, length);
    case 7: return has_room ? insert_copy(words, count, one, other, rand_r(seed) % 4) : count;
    case 8: *one -= (length > 1) << 16; return remove_words(words, count, operand, length > 1);
    case 9: words[2] = rand_r(seed); break;
    default: *operand = other[rand_r(seed) % length_of(other)]; break;
    }
    return count;
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed)
{
    static uint32_t *instructions[MAX_INSTRUCTIONS];
    uint32_t *words = (uint32_t *)data;
    size_t count = size / sizeof *words, found = 0;
    for (size_t at = HEADER_WORDS; at < count && found < MAX_INSTRUCTIONS; at += length_of(&words[at])) {
        if (!length_of(&words[at]) || length_of(&words[at]) > count - at)
            break;
        instructions[found++] = &words[at];
    }
    if (!found || rand_r(&seed) % 8 == 0)
        return LLVMFuzzerMutate(data, size, max_size);
    uint32_t *one = instructions[rand_r(&seed) % found], *other = instructions[rand_r(&seed) % found];
    return sizeof *words * change(words, count, max_size / sizeof *words, one, other, &seed);
}
