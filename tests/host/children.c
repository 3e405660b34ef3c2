#include "children.h"

#include <dlfcn.h>
#include <ftw.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static char directory[256], log_path[300], file_path[300];
static pid_t owner;

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static void remove_directory(void)
{
    if (getpid() == owner)
        nftw(directory, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_directory(void)
{
    if (owner)
        return directory;
    const char *parent = getenv("TMPDIR");
    snprintf(directory, sizeof directory, "%s/tuff-test-XXXXXX", parent ? parent : "/tmp");
    REQUIRE(mkdtemp(directory));
    snprintf(log_path, sizeof log_path, "%s/log", directory);
    snprintf(file_path, sizeof file_path, "%s/data", directory);
    owner = getpid();
    atexit(remove_directory);
    return directory;
}

const char *scratch_file(void)
{
    scratch_directory();
    return file_path;
}

/* A file that is gone has no lines. `copy` may be NULL. */
static unsigned count_lines(const char *path, const char *words, FILE *copy)
{
    FILE *file = fopen(path, "re");
    if (!file)
        return 0;
    unsigned count = 0;
    for (char line[1024]; fgets(line, sizeof line, file);) {
        count += strstr(line, words) != NULL;
        if (copy)
            fputs(line, copy);
    }
    fclose(file);
    return count;
}

int child_status(const char *debug, void (*run)(void))
{
    scratch_directory();
    remove(log_path);
    pid_t child = fork();
    if (child == 0) {
        REQUIRE(freopen(log_path, "a", stderr));
        setvbuf(stderr, NULL, _IONBF, 0);
        setenv("TUFF_DEBUG", debug, 1);
        run();
        exit(EXIT_SUCCESS);
    }
    int status;
    REQUIRE(waitpid(child, &status, 0) == child);
    fprintf(stderr, "A child ended with the status %#x, and printed:\n", status);
    count_lines(log_path, "", stderr);
    return status;
}

void in_child(void (*run)(void))
{
    REQUIRE(child_status("time", run) == 0);
}

unsigned lines_with(const char *words)
{
    return count_lines(log_path, words, NULL);
}

bool llvm_is_loaded(void)
{
    return count_lines("/proc/self/maps", "libtuff_llvm", NULL) > 0;
}

bool has_compiler_thread(void)
{
    glob_t names;
    REQUIRE(glob("/proc/self/task/*/comm", 0, NULL, &names) == 0);
    bool found = false;
    for (size_t i = 0; i < names.gl_pathc; i++)
        found |= count_lines(names.gl_pathv[i], "tuff-compiler", NULL) > 0;
    globfree(&names);
    return found;
}

/* The compiler's threads end soon after their last job. */
void await_compiles(void)
{
    while (has_compiler_thread())
        usleep(10000);
}

/* As in the chapter "JIT Interface" of gdb's manual. */
struct jit_entry {
    const struct jit_entry *next, *previous;
    const char *file;
    uint64_t size;
};

struct jit_descriptor {
    uint32_t version, action;
    const struct jit_entry *relevant, *first;
};

bool has_code_named(const char *words)
{
    void *driver = dlopen("libvulkan_tuff.so", RTLD_LAZY | RTLD_NOLOAD);
    REQUIRE(driver);
    const struct jit_descriptor *descriptor = dlsym(driver, "__jit_debug_descriptor");
    REQUIRE(descriptor && descriptor->version == 1);
    bool found = false;
    for (const struct jit_entry *entry = descriptor->first; entry; entry = entry->next)
        found |= memmem(entry->file, entry->size, words, strlen(words)) != NULL;
    dlclose(driver);
    return found;
}
