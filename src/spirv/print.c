/* A listing with the names of the opcodes and the operands as numbers. It takes any words, valid or not. */
#include <stdio.h>

#include "spirv/translator.h"

enum { BYTES_PER_WORD = 12, BYTES_PER_NAME = 96 };

static bool is_whole(const uint32_t *words, size_t word_count, size_t at)
{
    return at < word_count && words[at] >> SpvWordCountShift && at + (words[at] >> SpvWordCountShift) <= word_count;
}

char *spirv_print(struct arena *arena, const uint32_t *words, size_t word_count)
{
    size_t size = 1 + word_count * BYTES_PER_WORD, used = 0;
    for (size_t at = HEADER_WORDS; is_whole(words, word_count, at); at += words[at] >> SpvWordCountShift)
        size += BYTES_PER_NAME;
    char *text = arena_zalloc(arena, size);

    for (size_t at = HEADER_WORDS; is_whole(words, word_count, at); at += words[at] >> SpvWordCountShift) {
        SpvOp op = words[at] & SpvOpCodeMask;
        uint32_t length = words[at] >> SpvWordCountShift;
        bool has_result, has_type;
        SpvHasResultAndType(op, &has_result, &has_type);
        uint32_t result = has_result && 1U + has_type < length ? 1U + has_type : 0;
        if (result)
            used += snprintf(text + used, size - used, "%%%u = ", words[at + result]);
        used += snprintf(text + used, size - used, "%.80s", SpvOpToString(op));
        for (uint32_t i = 1; i < length; i++)
            if (i != result)
                used += snprintf(text + used, size - used, " %u", words[at + i]);
        text[used++] = '\n';
    }
    return text;
}
