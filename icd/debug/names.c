/* Tracks the open debug labels of a command buffer, and combines them with the bound pipeline's name. */
#include "icd/debug/names.h"

#include <stdio.h>

#include "icd/command/command_buffer.h"
#include "util/trace.h"

static bool names_are_wanted(void)
{
    return trace_is_on() || options_get()->timeout_nanoseconds || debug_enabled(DEBUG_BOUNDS);
}

/* Names the bind point's work `"pipeline" in "label"`. An object without a name is shown by its handle. */
static void compose_name(struct command_buffer *commands, enum bind_point bind_point)
{
    const struct object *object = commands->state.bind_points[bind_point].named_object;
    const char *label = commands->label ? commands->label->text : "";
    size_t size = OBJECT_NAME_BYTES + strlen(label) + sizeof "\"\" in \"\"";
    char *name = object ? command_buffer_alloc(commands, size) : NULL;
    if (!name)
        return;
    int length =
        *object->name ? snprintf(name, size, "\"%s\"", object->name) : snprintf(name, size, "%p", (const void *)object);
    if (*label)
        snprintf(name + length, size - length, " in \"%s\"", label);
    command_state_edit_bindings(&commands->state, bind_point)->name = name;
}

void debug_name_bind_point(struct command_buffer *commands, enum bind_point bind_point, const struct object *object)
{
    assert(bind_point < BIND_POINT_COUNT);
    if (!names_are_wanted())
        return;
    commands->state.bind_points[bind_point].named_object = object;
    compose_name(commands, bind_point);
}

static void set_label(struct command_buffer *commands, const struct open_label *label)
{
    commands->label = label;
    for (unsigned bind_point = 0; bind_point < BIND_POINT_COUNT; bind_point++)
        compose_name(commands, bind_point);
}

void tuff_CmdBeginDebugUtilsLabelEXT(VkCommandBuffer handle, const VkDebugUtilsLabelEXT *info)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    const char *text = info->pLabelName ? info->pLabelName : "";
    struct open_label *label =
        names_are_wanted() ? command_buffer_alloc(commands, sizeof *label + strlen(text) + 1) : NULL;
    if (!label)
        return;
    label->outer = commands->label;
    memcpy(label->text, text, strlen(text) + 1);
    set_label(commands, label);
}

/*
 * The label may have been opened in another command buffer (Vulkan, "Command Buffer Labels"). Then there is nothing to
 * close here.
 */
void tuff_CmdEndDebugUtilsLabelEXT(VkCommandBuffer handle)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    if (commands->label)
        set_label(commands, commands->label->outer);
}
