#include "os/build_id.h"

#include <link.h>

#include "util/options.h"

/* The linker's name for this library's own ELF header. */
extern const ElfW(Ehdr) own_header __asm__("__ehdr_start") __attribute__((visibility("hidden")));

struct hash code_identity(void)
{
    const uint8_t *base = (const uint8_t *)&own_header;
    const ElfW(Phdr) *segments = (const ElfW(Phdr) *)(base + own_header.e_phoff);
    uint32_t choices[] = {options_get()->isa, debug_enabled(DEBUG_WIDE), debug_enabled(DEBUG_BOUNDS),
                          debug_enabled(DEBUG_FLUSH), options_get()->timeout_nanoseconds != 0};
    struct hash identity = hash_bytes(choices, sizeof choices);

    /* The notes include the build ID, which is a hash of the whole library. */
    for (unsigned i = 0; i < own_header.e_phnum; i++)
        if (segments[i].p_type == PT_NOTE)
            identity = hash_append(identity, base + segments[i].p_vaddr, segments[i].p_filesz);
    return identity;
}
