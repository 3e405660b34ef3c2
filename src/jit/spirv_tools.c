/*
 * Disassembly and validation, by the SPIRV-Tools library. The copy that we are built with may be older than a module.
 * Its validator would then find faults that are none, so we first ask whether it knows all that the module uses.
 */
#include <spirv-tools/libspirv.h>
#include <spirv/unified1/spirv.h>
#include <stdio.h>

#include "jit/backend.h"

enum { HEADER_WORDS = 5, MAX_EXTENSION_WORDS = 64 };

#define OPCODE(op, word_count) ((word_count) << SpvWordCountShift | (op))

static spv_context create_context(void)
{
    spv_target_env environment;
    return spvContextCreate(spvParseTargetEnv("vulkan1.4", &environment) ? environment : SPV_ENV_VULKAN_1_3);
}

static const char *keep_text(struct fallible_arena *memory, const char *text)
{
    return fallible_arena_copy(memory, text, strlen(text) + 1);
}

static const char *explain_ignorance(struct fallible_arena *memory, spv_diagnostic diagnostic)
{
    char text[512];
    snprintf(text, sizeof text, "SPIRV-Tools %s is older than the module, or the module is damaged: %s",
             spvSoftwareVersionString(), diagnostic ? diagnostic->error : "it cannot be read");
    spvDiagnosticDestroy(diagnostic);
    return keep_text(memory, text);
}

/* The validator only warns of an unknown extension, and its next finding replaces that. So it gets each one alone. */
static const char *find_unknown_extension(struct fallible_arena *memory, spv_context context, const uint32_t *words,
                                          size_t word_count)
{
    for (size_t at = HEADER_WORDS; at < word_count && words[0] == SpvMagicNumber;
         at += words[at] >> SpvWordCountShift) {
        uint32_t length = words[at] >> SpvWordCountShift;
        if ((words[at] & SpvOpCodeMask) != SpvOpExtension || length > MAX_EXTENSION_WORDS)
            continue;
        const uint32_t start[] = {SpvMagicNumber,
                                  words[1],
                                  0,
                                  1,
                                  0,
                                  OPCODE(SpvOpCapability, 2),
                                  SpvCapabilityShader,
                                  OPCODE(SpvOpCapability, 2),
                                  SpvCapabilityLinkage};
        const uint32_t end[] = {OPCODE(SpvOpMemoryModel, 3), SpvAddressingModelLogical, SpvMemoryModelGLSL450};
        uint32_t probe[ARRAY_SIZE(start) + MAX_EXTENSION_WORDS + ARRAY_SIZE(end)];
        memcpy(probe, start, sizeof start);
        memcpy(probe + ARRAY_SIZE(start), &words[at], length * sizeof *words);
        memcpy(probe + ARRAY_SIZE(start) + length, end, sizeof end);

        spv_diagnostic diagnostic = NULL;
        spvValidateBinary(context, probe, ARRAY_SIZE(start) + length + ARRAY_SIZE(end), &diagnostic);
        if (diagnostic && strstr(diagnostic->error, "unrecognized extension"))
            return explain_ignorance(memory, diagnostic);
        spvDiagnosticDestroy(diagnostic);
    }
    return NULL;
}

/* NULL if the library knows the module's version, opcodes, operands and extensions. */
static const char *find_unknown_part(struct fallible_arena *memory, const uint32_t *words, size_t word_count)
{
    spv_context context = spvContextCreate(SPV_ENV_UNIVERSAL_1_6);
    spv_diagnostic diagnostic = NULL;
    const char *error = spvBinaryParse(context, NULL, words, word_count, NULL, NULL, &diagnostic) == SPV_SUCCESS
                            ? find_unknown_extension(memory, context, words, word_count)
                            : explain_ignorance(memory, diagnostic);
    spvContextDestroy(context);
    return error;
}

struct spirv_report spirv_tools_validate(struct fallible_arena *memory, const uint32_t *words, size_t word_count)
{
    struct spirv_report report = {.error = find_unknown_part(memory, words, word_count)};
    if (report.error)
        return report;

    /* Everything that a feature of the device can allow is allowed. */
    spv_validator_options options = spvValidatorOptionsCreate();
    spvValidatorOptionsSetScalarBlockLayout(options, true);
    spvValidatorOptionsSetWorkgroupScalarBlockLayout(options, true);
    spvValidatorOptionsSetAllowLocalSizeId(options, true);

    spv_context context = create_context();
    spv_diagnostic diagnostic = NULL;
    if (spvValidateWithOptions(context, options, &(spv_const_binary_t){words, word_count}, &diagnostic) != SPV_SUCCESS)
        report.text = keep_text(memory, diagnostic ? diagnostic->error : "the module is not valid");
    spvDiagnosticDestroy(diagnostic);
    spvContextDestroy(context);
    spvValidatorOptionsDestroy(options);
    return report;
}

struct spirv_report spirv_tools_disassemble(struct fallible_arena *memory, const uint32_t *words, size_t word_count)
{
    const uint32_t style = SPV_BINARY_TO_TEXT_OPTION_INDENT | SPV_BINARY_TO_TEXT_OPTION_FRIENDLY_NAMES;
    spv_context context = create_context();
    spv_diagnostic diagnostic = NULL;
    spv_text text = NULL;
    struct spirv_report report = {0};
    if (spvBinaryToText(context, words, word_count, style, &text, &diagnostic) == SPV_SUCCESS)
        report.text = keep_text(memory, text->str);
    else
        report.error = explain_ignorance(memory, diagnostic);
    spvTextDestroy(text);
    spvContextDestroy(context);
    return report;
}
