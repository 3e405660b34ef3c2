/* Compiles one program: sets LLVM up, has the function emitted, and runs code generation. */
#include <pthread.h>
#include <stdio.h>

#include <llvm-c/Analysis.h>
#include <llvm-c/Support.h>
#include <llvm-c/Target.h>
#include <llvm-c/TargetMachine.h>
#include <llvm-c/Transforms/PassBuilder.h>

#include "jit/llvm/emitter.h"

/* Only the back end for this architecture is linked in. */
#ifdef __aarch64__
#define TRIPLE "aarch64-unknown-linux-gnu"
#define TARGET_NAME "aarch64"
#define INITIALIZE(part) LLVMInitializeAArch64##part()
#define TARGET_OPTIONS "-aarch64-enable-global-isel-at-O=-1" /* quick code takes the same selector as on x86 */
#else
#define TRIPLE "x86_64-unknown-linux-gnu"
#define TARGET_NAME "x86-64"
#define INITIALIZE(part) LLVMInitializeX86##part()
#define TARGET_OPTIONS "-x86-asm-syntax=intel", "-x86-cmov-converter=false"
#endif

/* Our IR arrives optimised, so these passes only clean up after the translation. */
#define PASSES "mem2reg,early-cse,dce"

/* The code depends on the features in `struct cpu_target` alone, never on the model of the CPU. */
static const struct {
    const char *cpu, *features, *byte_dots;
} targets[ISA_COUNT] = {
    [ISA_SSE4] = {"x86-64-v2", "", ""},
    [ISA_AVX2] = {"x86-64-v3",
                  "+fast-gather,+fast-variable-crosslane-shuffle,+fast-variable-perlane-shuffle,-slow-3ops-lea", ""},
    [ISA_AVX512] = {"x86-64-v4", "+evex512,-prefer-256-bit", ",+avx512vnni"},
    [ISA_NEON] = {"generic", "+neon,+fix-cortex-a53-835769", ",+dotprod"},
};

static void start_llvm(void)
{
    INITIALIZE(TargetInfo);
    INITIALIZE(Target);
    INITIALIZE(TargetMC);
    INITIALIZE(AsmPrinter);

    /* We place instructions ourselves, so CodeGenPrepare would take a seventh of the compile to gain 1%. */
    const char *arguments[] = {"tuff", "-disable-lsr", "-disable-cgp", TARGET_OPTIONS};
    LLVMParseCommandLineOptions(ARRAY_SIZE(arguments), arguments, NULL);
}

static const char *keep_message(struct fallible_arena *memory, char *message)
{
    const char *kept = message ? fallible_arena_copy(memory, message, strlen(message) + 1) : NULL;
    LLVMDisposeMessage(message);
    return kept;
}

static void add_attribute(struct emitter *e, LLVMValueRef function, const char *name, uint64_t value)
{
    unsigned kind = LLVMGetEnumAttributeKindForName(name, strlen(name));
    LLVMAddAttributeAtIndex(function, LLVMAttributeFunctionIndex, LLVMCreateEnumAttribute(e->context, kind, value));
}

LLVMValueRef llvm_add_function(struct emitter *e, const char *name, LLVMTypeRef type)
{
    LLVMValueRef function = LLVMAddFunction(e->module, name, type);
    const uint64_t asynchronous = 2; /* right at every instruction, since a fault or a profiler may stop at any */
    add_attribute(e, function, "uwtable", asynchronous);
    add_attribute(e, function, "nounwind", 0);
    LLVMAddTargetDependentFunctionAttr(function, "min-legal-vector-width", "512");
    LLVMAddTargetDependentFunctionAttr(function, "probe-stack", "inline-asm");
    return function;
}

static void translate(struct arena *arena, void *context)
{
    struct emitter *e = context;
    e->arena = arena;
    e->function =
        llvm_add_function(e, "program", LLVMFunctionType(LLVMVoidTypeInContext(e->context), &e->i64, 1, false));
    llvm_emit_function(e);
}

static const void *generate(struct fallible_arena *memory, LLVMTargetMachineRef machine, LLVMModuleRef module,
                            LLVMCodeGenFileType type, struct backend_result *result)
{
    char *error = NULL;
    LLVMMemoryBufferRef buffer;
    if (LLVMTargetMachineEmitToMemoryBuffer(machine, module, type, &error, &buffer)) {
        result->error = keep_message(memory, error);
        return NULL;
    }
    result->object_size = LLVMGetBufferSize(buffer);

    /* LLVM ends its buffers with a zero, which makes the assembly a string. */
    const void *bytes = fallible_arena_copy(memory, LLVMGetBufferStart(buffer), result->object_size + 1);
    LLVMDisposeMemoryBuffer(buffer);
    return bytes;
}

static void compile_module(const struct backend_request *request, LLVMTargetMachineRef machine, LLVMModuleRef module,
                           struct backend_result *result)
{
    /* Code generation would abort on a module that malformed input has made invalid. */
    char *message = NULL;
    bool invalid = LLVMVerifyModule(module, LLVMReturnStatusAction, &message);
    const char *kept_message = keep_message(request->memory, message);
    if (!invalid) {
        LLVMPassBuilderOptionsRef options = LLVMCreatePassBuilderOptions();
        LLVMErrorRef error = LLVMRunPasses(module, PASSES, machine, options);
        if (error)
            LLVMConsumeError(error);
        LLVMDisposePassBuilderOptions(options);
    }
    if (request->wants_llvm_text)
        result->llvm_text = keep_message(request->memory, LLVMPrintModuleToString(module));
    if (invalid) {
        result->error = kept_message;
        return;
    }
    if (request->wants_assembly) {
        LLVMModuleRef copy = LLVMCloneModule(module);
        result->assembly = generate(request->memory, machine, copy, LLVMAssemblyFile, result);
        LLVMDisposeModule(copy);
    }
    result->object = generate(request->memory, machine, module, LLVMObjectFile, result);
}

struct backend_result llvm_compile(const struct backend_request *request)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start_llvm);
    char features[128];
    snprintf(features, sizeof features, "%s%s", targets[request->target.isa].features,
             request->target.has_byte_dots ? targets[request->target.isa].byte_dots : "");
    LLVMTargetMachineRef machine = LLVMCreateTargetMachine(
        LLVMGetTargetFromName(TARGET_NAME), TRIPLE, targets[request->target.isa].cpu, features,
        request->quick ? LLVMCodeGenLevelNone : LLVMCodeGenLevelDefault, LLVMRelocPIC, LLVMCodeModelSmall);

    LLVMContextRef context = LLVMContextCreate();
    struct emitter e = {
        .program = request->program,
        .lanes = request->lanes,
        .width = request->program->width,
        .has_mask_registers = request->target.has_mask_registers,
        .has_fma = request->target.has_fma,
        .has_byte_dots = request->target.has_byte_dots,
        .has_quad_registers = request->target.vector_lanes == 4,
        .is_neon = request->target.isa >= ISA_NEON,
        .context = context,
        .module = LLVMModuleCreateWithNameInContext("", context),
        .builder = LLVMCreateBuilderInContext(context),
        .entry_builder = LLVMCreateBuilderInContext(context),
        .side_builder = LLVMCreateBuilderInContext(context),
        .i8 = LLVMInt8TypeInContext(context),
        .i32 = LLVMInt32TypeInContext(context),
        .i64 = LLVMInt64TypeInContext(context),
        .pointer = LLVMPointerTypeInContext(context, 0),
    };
    LLVMTargetDataRef layout = LLVMCreateTargetDataLayout(machine);
    LLVMSetTarget(e.module, TRIPLE);
    LLVMSetModuleDataLayout(e.module, layout);
    LLVMDisposeTargetData(layout);

    struct backend_result result = {0};
    if (arena_try(request->memory, translate, &e) == ARENA_SUCCESS)
        compile_module(request, machine, e.module, &result);
    result.frame_bytes = e.scheduler.opener ? e.scheduler.frame_bytes : 0;

    LLVMDisposeBuilder(e.builder);
    LLVMDisposeBuilder(e.entry_builder);
    LLVMDisposeBuilder(e.side_builder);
    LLVMContextDispose(context);
    LLVMDisposeTargetMachine(machine);
    return result;
}
