#include "os/library.h"

#include <dlfcn.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>

/* The linker's name for this library's own ELF header. */
extern const ElfW(Ehdr) own_header __asm__("__ehdr_start") __attribute__((visibility("hidden")));

/* The notes include the linker's build ID, which is a hash of the whole library. */
struct hash library_build_id(void)
{
    const uint8_t *base = (const uint8_t *)&own_header;
    const ElfW(Phdr) *segments = (const ElfW(Phdr) *)(base + own_header.e_phoff);
    struct hash id = {0};
    for (unsigned i = 0; i < own_header.e_phnum; i++)
        if (segments[i].p_type == PT_NOTE)
            id = hash_append(id, base + segments[i].p_vaddr, segments[i].p_filesz);
    return id;
}

void library_find_beside(char path[PATH_MAX], const char *name)
{
    Dl_info self;
    char *own_path = dladdr(&own_header, &self) ? realpath(self.dli_fname, NULL) : NULL;
    const char *slash = own_path ? strrchr(own_path, '/') : NULL;
    snprintf(path, PATH_MAX, "%.*s%s", slash ? (int)(slash + 1 - own_path) : 0, slash ? own_path : "", name);
    free(own_path);
}

const void *library_load_symbol(const char *path, const char *symbol, const char **error)
{
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
    const void *address = library ? dlsym(library, symbol) : NULL;
    *error = address ? NULL : dlerror();
    return address;
}
