/* Decodes words, instructions, ids and decorations, and checks each against the bounds of the module. */
#include <stdarg.h>
#include <stdio.h>

#include "spirv/translator.h"
#include "util/log.h"

enum { MAX_ID_BOUND = 1 << 22 };

/* SPIRV-Headers defines these inline; this is their one external definition. */
extern inline void SpvHasResultAndType(SpvOp opcode, bool *hasResult, bool *hasResultType);
extern inline const char *SpvOpToString(SpvOp value);
extern inline const char *SpvCapabilityToString(SpvCapability value);
extern inline const char *SpvExecutionModeToString(SpvExecutionMode value);
extern inline const char *SpvBuiltInToString(SpvBuiltIn value);
extern inline const char *SpvFPEncodingToString(SpvFPEncoding value);
extern inline const char *SpvStorageClassToString(SpvStorageClass value);

void spirv_reject(const struct translator *t, const char *format, ...)
{
    char reason[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    if (t->source->name)
        log_line("cannot use the shader \"%s\": %s", t->source->name, reason);
    else
        log_line("cannot use the shader: %s", reason);
    arena_fail(t->arena, ARENA_BAD_INPUT);
}

void spirv_open_module(struct translator *t)
{
    const uint32_t *words = t->source->words;
    size_t count = t->source->word_count;
    if (count < HEADER_WORDS)
        spirv_reject(t, "%zu bytes are too few for SPIR-V", 4 * count);
    if (words[0] == __builtin_bswap32(SpvMagicNumber)) {
        uint32_t *swapped = ARENA_NEW(t->arena, uint32_t, count);
        for (size_t i = 0; i < count; i++)
            swapped[i] = __builtin_bswap32(words[i]);
        words = swapped;
    }
    if (words[0] != SpvMagicNumber)
        spirv_reject(t, "it is not SPIR-V: it starts with 0x%08x, not 0x%08x", words[0], SpvMagicNumber);
    t->id_bound = words[3];
    if (t->id_bound > MAX_ID_BOUND)
        spirv_reject(t, "its id bound, %u, is above %u", t->id_bound, MAX_ID_BOUND);
    t->words = words + HEADER_WORDS;
    t->end = words + count;
    t->ids = ARENA_NEW(t->arena, struct id, t->id_bound);

    for (const uint32_t *at = t->words; at < t->end;) {
        struct instruction in = spirv_decode(t, at);
        if (in.result_id && spirv_id_at(t, in.result_id)->definition)
            spirv_reject(t, "%%%u is defined twice", in.result_id);
        if (in.result_id)
            spirv_id_at(t, in.result_id)->definition = at;
        at = in.next;
    }
}

struct instruction spirv_decode(const struct translator *t, const uint32_t *at)
{
    uint32_t length = at < t->end ? *at >> SpvWordCountShift : 0;
    if (!length || length > t->end - at)
        spirv_reject(t, "it is cut short or damaged at word %td", at - t->words + HEADER_WORDS);
    struct instruction in = {.op = *at & SpvOpCodeMask, .next = at + length};
    bool has_result, has_type;
    SpvHasResultAndType(in.op, &has_result, &has_type);
    uint32_t first = 1U + has_result + has_type;
    if (length < first)
        spirv_reject(t, "an %s has no result", SpvOpToString(in.op));
    in.type_id = has_type ? at[1] : 0;
    in.result_id = has_result ? at[first - 1] : 0;
    in.operands = at + first;
    in.count = length - first;
    return in;
}

uint32_t spirv_word(const struct translator *t, const struct instruction *in, uint32_t index)
{
    if (index >= in->count)
        spirv_reject(t, "an %s has too few operands", SpvOpToString(in->op));
    return in->operands[index];
}

const char *spirv_string_operand(const struct translator *t, const struct instruction *in, uint32_t index)
{
    spirv_word(t, in, index);
    const char *text = (const char *)&in->operands[index];
    if (!memchr(text, 0, (in->count - index) * sizeof(uint32_t)))
        spirv_reject(t, "a string in an %s has no end", SpvOpToString(in->op));
    return text;
}

struct id *spirv_id_at(const struct translator *t, uint32_t id)
{
    if (!id || id >= t->id_bound)
        spirv_reject(t, "%%%u is outside the id bound", id);
    return &t->ids[id];
}

static void decorate(struct translator *t, uint32_t id, uint32_t member, SpvDecoration kind, uint32_t operand)
{
    struct decoration *decoration = ARENA_NEW(t->arena, struct decoration, 1);
    *decoration = (struct decoration){spirv_id_at(t, id)->decorations, member, kind, operand};
    spirv_id_at(t, id)->decorations = decoration;
}

void spirv_add_decorations(struct translator *t, const struct instruction *in)
{
    uint32_t first = spirv_word(t, in, 0);
    bool of_member =
        in->op == SpvOpMemberDecorate || in->op == SpvOpMemberDecorateIdEXT || in->op == SpvOpGroupMemberDecorate;
    if (in->op != SpvOpGroupDecorate && in->op != SpvOpGroupMemberDecorate) {
        uint32_t operand = in->count > 2U + of_member ? in->operands[2 + of_member] : 0;
        decorate(t, first, of_member ? spirv_word(t, in, 1) : NO_MEMBER, spirv_word(t, in, 1 + of_member), operand);
        return;
    }
    for (uint32_t i = 1; i < in->count; i += 1 + of_member)
        for (const struct decoration *d = spirv_id_at(t, first)->decorations; d && in->operands[i] != first;
             d = d->next)
            decorate(t, in->operands[i], of_member ? spirv_word(t, in, i + 1) : NO_MEMBER, d->kind, d->operand);
}

static const struct decoration *find_decoration(const struct translator *t, uint32_t id, uint32_t member,
                                                SpvDecoration kind)
{
    const struct decoration *decoration = spirv_id_at(t, id)->decorations;
    while (decoration && (decoration->kind != kind || decoration->member != member))
        decoration = decoration->next;
    return decoration;
}

bool spirv_has_decoration(const struct translator *t, uint32_t id, uint32_t member, SpvDecoration kind)
{
    return find_decoration(t, id, member, kind) != NULL;
}

uint32_t spirv_decoration_or(const struct translator *t, uint32_t id, uint32_t member, SpvDecoration kind,
                             uint32_t otherwise)
{
    const struct decoration *decoration = find_decoration(t, id, member, kind);
    return decoration ? decoration->operand : otherwise;
}
