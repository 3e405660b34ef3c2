/* A compute shader that loads one input. Tests change the words that have names. */
#pragma once

#include <spirv/unified1/spirv.h>
#include <stdint.h>

#define OPCODE(op, word_count) ((word_count) << SpvWordCountShift | SpvOp##op)

struct small_module {
    uint32_t header[8], capability;
    uint32_t declare_extension, extension[8];
    uint32_t entry_point[17], execution_mode;
    uint32_t decorate[3], built_in;
    uint32_t float_type[4];
    uint32_t rest[30];
};

static inline struct small_module small_module(void)
{
    enum { MAIN = 1, INPUT, VOID, FUNCTION, UINT, POINTER, FLOAT, LABEL, LOADED, BOUND, MAIN_IN_ASCII = 0x6e69616d };
    /* clang-format off */
    struct small_module module = {
        {SpvMagicNumber, 0x10300, 0, BOUND, 0, OPCODE(Capability, 2), SpvCapabilityShader, OPCODE(Capability, 2)},
        SpvCapabilityShader,
        OPCODE(Extension, 9), {0},
        {
            OPCODE(MemoryModel, 3), SpvAddressingModelLogical, SpvMemoryModelGLSL450,
            OPCODE(EntryPoint, 6), SpvExecutionModelGLCompute, MAIN, MAIN_IN_ASCII, 0, INPUT,
            OPCODE(ExecutionMode, 6), MAIN, SpvExecutionModeLocalSize, 1, 1, 1,
            OPCODE(ExecutionMode, 3), MAIN,
        },
        SpvExecutionModeMaximallyReconvergesKHR,
        {OPCODE(Decorate, 4), INPUT, SpvDecorationBuiltIn},
        SpvBuiltInLocalInvocationIndex,
        {OPCODE(TypeFloat, 3), FLOAT, 32, OPCODE(NoLine, 1)},
        {
            OPCODE(TypeVoid, 2), VOID,
            OPCODE(TypeFunction, 3), FUNCTION, VOID,
            OPCODE(TypeInt, 4), UINT, 32, 0,
            OPCODE(TypePointer, 4), POINTER, SpvStorageClassInput, UINT,
            OPCODE(Variable, 4), POINTER, INPUT, SpvStorageClassInput,
            OPCODE(Function, 5), VOID, MAIN, 0, FUNCTION,
            OPCODE(Label, 2), LABEL,
            OPCODE(Load, 4), UINT, LOADED, INPUT,
            OPCODE(Return, 1),
            OPCODE(FunctionEnd, 1),
        },
    };
    /* clang-format on */
    __builtin_memcpy(module.extension, "SPV_KHR_shader_draw_parameters", sizeof "SPV_KHR_shader_draw_parameters");
    return module;
}
