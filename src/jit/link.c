#include "jit/link.h"

#include <elf.h>

struct linker {
    const uint8_t *object;
    const Elf64_Shdr *sections;
    uint32_t *places; /* of each section in the image */
    uint8_t *image;
};

static bool is_eh_frame(const Elf64_Shdr *section)
{
    return section->sh_type == SHT_X86_64_UNWIND;
}

static bool is_loaded(const Elf64_Shdr *section)
{
    return (section->sh_type == SHT_PROGBITS || is_eh_frame(section)) && section->sh_flags & SHF_ALLOC;
}

/* Puts a section after the first `size` bytes of the image, and returns the new size. */
static uint32_t place_section(const struct linker *linker, unsigned index, uint32_t size)
{
    const Elf64_Shdr *section = &linker->sections[index];
    linker->places[index] = (uint32_t)align_up(size, MAX(section->sh_addralign, 1));
    return linker->places[index] + (uint32_t)section->sh_size;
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
        if (ELF64_R_TYPE(relocations[i].r_info) != R_X86_64_PC32)
            return "the code has an unknown kind of relocation";
        uint64_t place = linker->places[section->sh_info] + relocations[i].r_offset;
        uint64_t target = linker->places[symbol->st_shndx] + symbol->st_value + relocations[i].r_addend;
        uint32_t distance = (uint32_t)(target - place);
        memcpy(linker->image + place, &distance, sizeof distance);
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
        if (is_eh_frame(&sections[i]))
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
