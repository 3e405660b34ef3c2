// The payload of every ray: what it found.
struct Hit {
    float distance; // negative if it hit nothing
    vec3 normal, color;
    float mirrored;
};
