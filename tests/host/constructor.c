/* A library that calls back into the test while it is being loaded, and so with the dynamic loader's lock held. */
void render_in_constructor(void);

__attribute__((constructor)) static void construct(void)
{
    render_in_constructor();
}
