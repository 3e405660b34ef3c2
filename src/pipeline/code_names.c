/* The names that debuggers show for running code. They follow the name of its shader, which may be given later. */
#include <stdio.h>
#include <stdlib.h>

#include "pipeline/code.h"
#include "pipeline/internal.h"

struct code_name *code_name_create(const struct code_source *source, const struct machine_code *loaded)
{
    struct shader *shader = source->shader;
    struct code_name *name = malloc(sizeof *name);
    if (!name)
        return NULL;
    pthread_mutex_lock(&shader->compiler->lock);
    *name = (struct code_name){.source = source, .label = source->kind->label(source), .next = shader->code_names};
    if (loaded->bytes)
        name->debug_info = debug_info_register(loaded, name->label.text);
    shader->code_names = name;
    pthread_mutex_unlock(&shader->compiler->lock);
    return name;
}

/* Code ends only with its shader, whose list is not read again. */
void code_name_destroy(struct code_name *name)
{
    if (name)
        debug_info_unregister(name->debug_info);
    free(name);
}

void shader_set_name(struct shader *shader, const char *text)
{
    shader = shader->original;
    pthread_mutex_lock(&shader->lock);
    bool is_new = strcmp(shader->name, text) != 0;
    snprintf(shader->name, sizeof shader->name, "%s", text);
    pthread_mutex_unlock(&shader->lock);
    if (!is_new)
        return;

    pthread_mutex_lock(&shader->compiler->lock);
    for (struct code_name *name = shader->code_names; name; name = name->next) {
        name->label = name->source->kind->label(name->source);
        debug_info_rename(name->debug_info, name->label.text);
    }
    pthread_mutex_unlock(&shader->compiler->lock);
}
