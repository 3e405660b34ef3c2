// Brings any amount of light below 1, with a little extra contrast.
vec3 tone_map(vec3 light)
{
    return 1 - exp(-light * (1.1 + 0.9 * light));
}
