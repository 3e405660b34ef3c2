#include "jit/debug_info.h"

#include <elf.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "os/pages.h"

/*
 * The JIT interface, from the chapter of that name in gdb's manual. The debugger puts a breakpoint on the function, and
 * reads a list of ELF files from the descriptor. It finds the two by name in each library, so they are exported, which
 * keeps them in a stripped driver. They are protected, so that we never bind to those of another JIT in the process.
 */
struct gdb_entry {
    struct gdb_entry *next, *previous;
    const void *file;
    uint64_t file_size;
};

enum gdb_action { GDB_NO_ACTION, GDB_REGISTER, GDB_UNREGISTER };

struct gdb_descriptor {
    uint32_t version, action;
    struct gdb_entry *relevant, *first;
};

__attribute__((visibility("protected"))) struct gdb_descriptor __jit_debug_descriptor = {.version = 1};

__attribute__((visibility("protected"), noinline)) void __jit_debug_register_code(void)
{
    __asm__ volatile("" ::: "memory"); /* keeps the call, and the stores before it */
}

/* Unlike __register_frame(), these take the memory for the unwinder's record, and so cannot fail to allocate it. */
void __register_frame_info(const void *eh_frame, void *record);
void *__deregister_frame_info(const void *eh_frame);

static pthread_mutex_t gdb_lock = PTHREAD_MUTEX_INITIALIZER;

enum { SECTION_TEXT = 1, SECTION_EH_FRAME, SECTION_SYMBOLS, SECTION_STRINGS, SECTION_COUNT };

struct strings {
    char none, text[sizeof ".text"], eh_frame[sizeof ".eh_frame"], symtab[sizeof ".symtab"], strtab[sizeof ".strtab"];
    char function[DEBUG_INFO_NAME_BYTES];
};

/* An ELF file with one symbol and its unwind table. The code itself stays where it is loaded. */
struct symbol_file {
    Elf64_Ehdr header;
    Elf64_Shdr sections[SECTION_COUNT];
    Elf64_Sym symbols[2];
    struct strings strings;
};

struct debug_info {
    void *unwinder_record[8]; /* libgcc's `struct object`, which has six or seven words */
    const uint8_t *loaded_eh_frame;
    struct gdb_entry entry;
    struct symbol_file file;
    uint8_t eh_frame[]; /* the file's last part */
};

#ifdef __aarch64__
#define ELF_MACHINE EM_AARCH64
#else
#define ELF_MACHINE EM_X86_64
#endif

static const Elf64_Ehdr file_header = {
    .e_ident = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS64, ELFDATA2LSB, EV_CURRENT},
    .e_type = ET_EXEC,
    .e_machine = ELF_MACHINE,
    .e_version = EV_CURRENT,
    .e_shoff = offsetof(struct symbol_file, sections),
    .e_ehsize = sizeof(Elf64_Ehdr),
    .e_shentsize = sizeof(Elf64_Shdr),
    .e_shnum = SECTION_COUNT,
    .e_shstrndx = SECTION_STRINGS,
};

static void describe(struct symbol_file *file, const struct machine_code *loaded)
{
    *file = (struct symbol_file){.header = file_header, .strings = {0, ".text", ".eh_frame", ".symtab", ".strtab", ""}};
    file->sections[SECTION_TEXT] = (Elf64_Shdr){
        .sh_name = offsetof(struct strings, text),
        .sh_type = SHT_NOBITS,
        .sh_flags = SHF_ALLOC | SHF_EXECINSTR,
        .sh_addr = (uintptr_t)loaded->bytes,
        .sh_size = loaded->eh_frame_offset,
    };
    file->sections[SECTION_EH_FRAME] = (Elf64_Shdr){
        .sh_name = offsetof(struct strings, eh_frame),
        .sh_type = SHT_PROGBITS,
        .sh_flags = SHF_ALLOC,
        .sh_addr = (uintptr_t)loaded->bytes + loaded->eh_frame_offset,
        .sh_offset = sizeof *file,
        .sh_size = loaded->size - loaded->eh_frame_offset,
    };
    file->sections[SECTION_SYMBOLS] = (Elf64_Shdr){
        .sh_name = offsetof(struct strings, symtab),
        .sh_type = SHT_SYMTAB,
        .sh_offset = offsetof(struct symbol_file, symbols),
        .sh_size = sizeof file->symbols,
        .sh_link = SECTION_STRINGS,
        .sh_info = 1, /* the first global symbol */
        .sh_entsize = sizeof(Elf64_Sym),
    };
    file->sections[SECTION_STRINGS] = (Elf64_Shdr){
        .sh_name = offsetof(struct strings, strtab),
        .sh_type = SHT_STRTAB,
        .sh_offset = offsetof(struct symbol_file, strings),
        .sh_size = sizeof file->strings,
    };
    file->symbols[1] = (Elf64_Sym){
        .st_name = offsetof(struct strings, function),
        .st_info = ELF64_ST_INFO(STB_GLOBAL, STT_FUNC),
        .st_shndx = SECTION_TEXT,
        .st_value = (uintptr_t)loaded->bytes,
        .st_size = loaded->eh_frame_offset,
    };
}

static void tell_gdb(enum gdb_action action, struct gdb_entry *entry)
{
    __jit_debug_descriptor.action = action;
    __jit_debug_descriptor.relevant = entry;
    __jit_debug_register_code();
}

static void add_to_gdb(struct debug_info *info, const char *name)
{
    struct gdb_entry *entry = &info->entry;
    snprintf(info->file.strings.function, sizeof info->file.strings.function, "%s", name);
    pthread_mutex_lock(&gdb_lock);
    entry->previous = NULL;
    entry->next = __jit_debug_descriptor.first;
    if (entry->next)
        entry->next->previous = entry;
    __jit_debug_descriptor.first = entry;
    tell_gdb(GDB_REGISTER, entry);
    pthread_mutex_unlock(&gdb_lock);
}

static void remove_from_gdb(struct debug_info *info)
{
    struct gdb_entry *entry = &info->entry;
    pthread_mutex_lock(&gdb_lock);
    *(entry->previous ? &entry->previous->next : &__jit_debug_descriptor.first) = entry->next;
    if (entry->next)
        entry->next->previous = entry->previous;
    tell_gdb(GDB_UNREGISTER, entry);
    pthread_mutex_unlock(&gdb_lock);
}

struct debug_info *debug_info_register(const struct machine_code *loaded, const char *name)
{
    assert(loaded->eh_frame_offset < loaded->size);
    size_t eh_frame_size = loaded->size - loaded->eh_frame_offset;
    struct debug_info *info = malloc(sizeof *info + eh_frame_size);
    if (!info)
        return NULL;
    info->loaded_eh_frame = loaded->bytes + loaded->eh_frame_offset;
    info->entry = (struct gdb_entry){.file = &info->file, .file_size = sizeof info->file + eh_frame_size};
    describe(&info->file, loaded);
    memcpy(info->eh_frame, info->loaded_eh_frame, eh_frame_size);
    __register_frame_info(info->loaded_eh_frame, info->unwinder_record);
    add_to_gdb(info, name);
    return info;
}

void debug_info_rename(struct debug_info *info, const char *name)
{
    if (!info)
        return;
    remove_from_gdb(info);
    add_to_gdb(info, name);
}

void debug_info_unregister(struct debug_info *info)
{
    if (!info)
        return;
    remove_from_gdb(info);
    __deregister_frame_info(info->loaded_eh_frame);
    free(info);
}

/* clang-format off */
#ifdef __aarch64__
enum { TRAMPOLINE_EH_FRAME_OFFSET = 16 };
static const uint8_t breakpoint[] = {0, 0, 0x20, 0xd4}; /* brk #0 */
static const uint8_t trampoline[] = {
    0xfe, 0x0f, 0x1f, 0xf8, 0x40, 0, 0x3f, 0xd6,    /* str x30, [sp, #-16]!; blr x2 */
    0xfe, 0x07, 0x41, 0xf8, 0xc0, 0x03, 0x5f, 0xd6, /* ldr x30, [sp], #16; ret */

    20, 0, 0, 0, 0, 0, 0, 0,                /* the CIE's length and mark */
    1, 'z', 'R', 0, 4, 0x78, 30, 1, 0x1b,   /* steps of 4, slots of -8, return address in x30, relative pointers */
    0x0c, 31, 0, 0, 0, 0, 0,                /* the CFA is sp */

    28, 0, 0, 0, 28, 0, 0, 0,               /* the FDE's length, and how far back its CIE is */
    0xd0, 0xff, 0xff, 0xff, 16, 0, 0, 0, 0, /* the code is 48 bytes back, and 16 long */
    0x41, 0x0e, 16, 0x9e, 2,                /* after the store, the CFA is sp + 16, and x30 is 16 below it */
    0x42, 0x0e, 0, 0xde, 0, 0, 0, 0, 0, 0,  /* after the load, both are as before */

    0, 0, 0, 0,
};
#else
enum { TRAMPOLINE_EH_FRAME_OFFSET = 8 };
static const uint8_t breakpoint[] = {0xcc}; /* int3 */
static const uint8_t trampoline[] = {
    0x50, 0xff, 0xd2, 0x59, 0xc3, 0, 0, 0, /* push rax; call rdx; pop rcx; ret */

    20, 0, 0, 0, 0, 0, 0, 0,               /* the CIE's length and mark */
    1, 'z', 'R', 0, 1, 0x78, 16, 1, 0x1b,  /* slots of -8 bytes, return address in column 16, relative pointers */
    0x0c, 7, 8, 0x90, 1, 0, 0,             /* the CFA is rsp + 8, and the return address is just below it */

    20, 0, 0, 0, 28, 0, 0, 0,              /* the FDE's length, and how far back its CIE is */
    0xd8, 0xff, 0xff, 0xff, 5, 0, 0, 0, 0, /* the code is 40 bytes back, and 5 long */
    0x41, 0x0e, 16, 0x43, 0x0e, 8, 0,      /* the CFA is rsp + 16 from the push to the pop */

    0, 0, 0, 0,
};
#endif
/* clang-format on */

/* A debugger that follows the JIT interface has put its breakpoint instruction there. */
static bool is_debugger_listening(void)
{
    const volatile uint8_t *code = (const volatile uint8_t *)__jit_debug_register_code;
    for (size_t i = 0; i < sizeof breakpoint; i++)
        if (code[i] != breakpoint[i])
            return false;
    return true;
}

struct machine_code debug_info_load_trampoline(void)
{
    struct pages pages = is_debugger_listening() ? pages_map_code(trampoline, sizeof trampoline) : (struct pages){0};
    if (!pages.bytes)
        return (struct machine_code){0};
    return (struct machine_code){
        .bytes = pages.bytes, .size = sizeof trampoline, .eh_frame_offset = TRAMPOLINE_EH_FRAME_OFFSET};
}
