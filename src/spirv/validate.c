/* TUFF_DEBUG=validate. The validator is a program apart, so that users can have one as new as their shaders. */
#include <errno.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "spirv/spirv.h"
#include "util/log.h"

/* Every layout that the device can be asked to accept is allowed. */
static char *const command[] = {
    "spirv-val", "--target-env", "vulkan1.3", "--scalar-block-layout", "--workgroup-scalar-block-layout", "-", NULL,
};

static bool run_validator(int module, int findings)
{
    posix_spawn_file_actions_t actions;
    if (posix_spawn_file_actions_init(&actions) != 0)
        return false;
    pid_t child;
    bool has_started = posix_spawn_file_actions_adddup2(&actions, module, STDIN_FILENO) == 0 &&
                       posix_spawn_file_actions_adddup2(&actions, findings, STDOUT_FILENO) == 0 &&
                       posix_spawn_file_actions_adddup2(&actions, findings, STDERR_FILENO) == 0 &&
                       posix_spawnp(&child, *command, &actions, NULL, command, environ) == 0;
    posix_spawn_file_actions_destroy(&actions);
    if (has_started)
        TEMP_FAILURE_RETRY(waitpid(child, NULL, 0));
    return has_started;
}

static void report_findings(int findings, const char *name)
{
    char text[768];
    ssize_t length = pread(findings, text, sizeof text - 1, 0);
    while (length > 0 && text[length - 1] == '\n')
        length--;
    if (length > 0)
        log_line("spirv-val on the module %s: %.*s", name, (int)length, text);
}

void spirv_validate(const struct spirv_source *source)
{
    int module = memfd_create("module", MFD_CLOEXEC), findings = memfd_create("findings", MFD_CLOEXEC);
    size_t size = source->word_count * sizeof *source->words;
    if (findings >= 0 && pwrite(module, source->words, size, 0) == (ssize_t)size && run_validator(module, findings))
        report_findings(findings, source->name ? source->name : stage_name(source->stage));
    else
        log_line("TUFF_DEBUG=validate cannot run spirv-val, which is in the package spirv-tools");
    if (module >= 0)
        close(module);
    if (findings >= 0)
        close(findings);
}
