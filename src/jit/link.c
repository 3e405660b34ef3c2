#include "jit/link.h"

#include <elf.h>

struct linker {
    const uint8_t *object;
    const Elf64_Shdr *sections;
    uint32_t *places; /* of each section in the image */
    uint8_t *image;
};

static bool is_eh_frame(const struct linker *linker, const Elf64_Shdr *section)
{
    const Elf64_Shdr *names = &linker->sections[((const Elf64_Ehdr *)linker->object)->e_shstrndx];
    return strcmp((const char *)linker->object + names->sh_offset + section->sh_name, ".eh_frame") == 0;
}

static bool is_loaded(const Elf64_Shdr *section)
{
    return (section->sh_type == SHT_PROGBITS || section->sh_type == SHT_X86_64_UNWIND) && section->sh_flags & SHF_ALLOC;
}

/* Puts a section after the first `size` bytes of the image, and returns the new size. */
static uint32_t place_section(const struct linker *linker, unsigned index, uint32_t size)
{
    const Elf64_Shdr *section = &linker->sections[index];
    linker->places[index] = (uint32_t)align_up(size, MAX(section->sh_addralign, 1));
    return linker->places[index] + (uint32_t)section->sh_size;
}

/*
 * ADRP gives the address of a target's 4 KiB page. The image starts at a page, so offsets in it serve as addresses. ADR
 * gives the same where it reaches, and is free of the Cortex-A53's erratum 843419, which strikes ADRP at a page's end.
 */
static uint32_t point_at_page(uint32_t adrp, uint64_t place, uint64_t target)
{
    enum { PAGE_BITS = 12, DISTANCE_BITS = 21 };
    int64_t distance = (int64_t)((target & ~low_bits(PAGE_BITS)) - place);
    if (distance == sign_extend(distance & low_bits(DISTANCE_BITS), DISTANCE_BITS))
        adrp &= ~(1U << 31);
    else
        distance = (int64_t)((target >> PAGE_BITS) - (place >> PAGE_BITS));
    return adrp | (uint32_t)(distance & 3) << 29 | (uint32_t)(distance >> 2 & 0x7ffff) << 5;
}

/* The target's place in its page, in units of the access. */
static uint32_t offset_in_page(uint64_t target, unsigned unit)
{
    return (uint32_t)(target & 0xfff) / unit << 10;
}

/* The two architectures give their kinds different numbers. Returns false for an unknown one. */
static bool patch(uint32_t *word, uint32_t kind, uint64_t place, uint64_t target)
{
    switch (kind) {
    case R_X86_64_PC32:
    case R_AARCH64_PREL32: *word = (uint32_t)(target - place); return true;
    case R_AARCH64_ADR_PREL_PG_HI21: *word = point_at_page(*word, place, target); return true;
    case R_AARCH64_ADD_ABS_LO12_NC:
    case R_AARCH64_LDST8_ABS_LO12_NC: *word |= offset_in_page(target, 1); return true;
    case R_AARCH64_LDST16_ABS_LO12_NC: *word |= offset_in_page(target, 2); return true;
    case R_AARCH64_LDST32_ABS_LO12_NC: *word |= offset_in_page(target, 4); return true;
    case R_AARCH64_LDST64_ABS_LO12_NC: *word |= offset_in_page(target, 8); return true;
    case R_AARCH64_LDST128_ABS_LO12_NC: *word |= offset_in_page(target, 16); return true;
    default: return false;
    }
}

static const char *relocate(const struct linker *linker, const Elf64_Shdr *section)
{
    const Elf64_Rela *relocations = (const Elf64_Rela *)(linker->object + section->sh_offset);
    const Elf64_Sym *symbols = (const Elf64_Sym *)(linker->object + linker->sections[section->sh_link].sh_offset);
    for (size_t i = 0; i < section->sh_size / sizeof *relocations; i++) {
        const Elf64_Sym *symbol = &symbols[ELF64_R_SYM(relocations[i].r_info)];
        if (symbol->st_shndx == SHN_UNDEF || symbol->st_shndx >= SHN_LORESERVE ||
            !is_loaded(&linker->sections[symbol->st_shndx]))
            return "the code refers to something outside itself";
        uint64_t place = linker->places[section->sh_info] + relocations[i].r_offset;
        uint64_t target = linker->places[symbol->st_shndx] + symbol->st_value + relocations[i].r_addend;
        uint32_t word;
        memcpy(&word, linker->image + place, sizeof word);
        if (!patch(&word, ELF64_R_TYPE(relocations[i].r_info), place, target))
            return "the code has an unknown kind of relocation";
        memcpy(linker->image + place, &word, sizeof word);
    }
    return NULL;
}

const char *jit_link_object(struct arena *arena, const uint8_t *object, struct machine_code *code)
{
    const Elf64_Ehdr *header = (const Elf64_Ehdr *)object;
    const Elf64_Shdr *sections = (const Elf64_Shdr *)(object + header->e_shoff);
    struct linker linker = {object, sections, ARENA_NEW(arena, uint32_t, header->e_shnum), NULL};

    /* The text section comes first in the file, so the function starts the image. */
    uint32_t size = 0;
    unsigned eh_frame = SHN_UNDEF;
    for (unsigned i = 0; i < header->e_shnum; i++) {
        if (is_eh_frame(&linker, &sections[i]))
            eh_frame = i;
        else if (is_loaded(&sections[i]))
            size = place_section(&linker, i, size);
    }
    if (eh_frame == SHN_UNDEF)
        return "the code has no unwind table";

    /* The unwinder reads records up to one whose length is zero. */
    size = place_section(&linker, eh_frame, size) + sizeof(uint32_t);
    linker.image = arena_zalloc(arena, size);
    for (unsigned i = 0; i < header->e_shnum; i++)
        if (is_loaded(&sections[i]))
            memcpy(linker.image + linker.places[i], object + sections[i].sh_offset, sections[i].sh_size);

    for (unsigned i = 0; i < header->e_shnum; i++) {
        if (sections[i].sh_type == SHT_RELA && is_loaded(&sections[sections[i].sh_info])) {
            const char *error = relocate(&linker, &sections[i]);
            if (error)
                return error;
        }
    }
    code->bytes = linker.image;
    code->size = size;
    code->eh_frame_offset = linker.places[eh_frame];
    return NULL;
}
