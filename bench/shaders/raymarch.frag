#version 450
// Sphere-traces a distance field, with soft shadows and ambient occlusion.

layout(push_constant) uniform Frame { float aspect, time; };

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

const float FAR = 24;
const vec3 TO_SUN = normalize(vec3(-0.6, 0.7, 0.4)), HAZE = vec3(0.62, 0.7, 0.85);

float smooth_union(float a, float b, float width)
{
    float overlap = max(width - abs(a - b), 0);
    return min(a, b) - overlap * overlap / (4 * width);
}

// Rings and floating balls, repeated over a floor.
float distance_to_scene(vec3 point)
{
    vec2 cell = floor(point.xz / 3);
    vec3 local = vec3(point.x - 3 * cell.x - 1.5, point.y, point.z - 3 * cell.y - 1.5);
    float ball = length(local - vec3(0, 0.8 + 0.3 * sin(time + 1.7 * cell.x + 2.3 * cell.y), 0)) - 0.5;
    float ring = length(vec2(length(local.xz) - 0.8, local.y - 0.3)) - 0.16;
    return min(smooth_union(ball, ring, 0.45), point.y);
}

float trace(vec3 origin, vec3 direction)
{
    float travelled = 2;
    for (int i = 0; i < 64 && travelled < FAR; i++) {
        float clearance = distance_to_scene(origin + direction * travelled);
        if (clearance < 0.001 * travelled)
            break;
        travelled += clearance;
    }
    return travelled;
}

vec3 normal_at(vec3 point)
{
    const mat3 nudges = mat3(0.004);
    vec3 ahead;
    for (int axis = 0; axis < 3; axis++)
        ahead[axis] = distance_to_scene(point + nudges[axis]);
    return normalize(ahead - distance_to_scene(point));
}

float sunlight_at(vec3 point)
{
    float light = 1, travelled = 0.05;
    for (int i = 0; i < 16 && travelled < 2.5 && light > 0.01; i++) {
        float clearance = distance_to_scene(point + TO_SUN * travelled);
        light = min(light, 8 * clearance / travelled);
        travelled += max(clearance, 0.06);
    }
    return max(light, 0);
}

float openness_at(vec3 point, vec3 normal)
{
    float sum = 0;
    for (int i = 1; i <= 3; i++)
        sum += distance_to_scene(point + normal * 0.12 * i) / (0.12 * i);
    return clamp(sum / 3, 0, 1);
}

vec3 shade(vec3 point, vec3 direction)
{
    vec3 normal = normal_at(point);
    vec3 paint = 0.45 + 0.4 * cos(0.5 * (point.x - point.z) + 2 * point.y + vec3(0, 2, 4));
    paint = mix(vec3(0.4 + 0.04 * sin(9 * length(point.xz))), paint, smoothstep(0.03, 0.1, point.y));
    float gloss = pow(max(dot(reflect(direction, normal), TO_SUN), 0), 32);
    vec3 direct = (paint * max(dot(normal, TO_SUN), 0) + gloss) * sunlight_at(point);
    return direct * vec3(1.2, 1.05, 0.85) + 0.35 * HAZE * paint * openness_at(point, normal);
}

void main()
{
    vec3 eye = vec3(0.4, 3.6, 0), forward = normalize(vec3(0.5, -0.5, -1));
    vec3 right = normalize(cross(forward, vec3(0, 1, 0))), down = cross(forward, right);
    vec2 screen = (2 * uv - 1) * vec2(aspect, 1);
    vec3 direction = normalize(2.2 * forward + screen.x * right + screen.y * down);

    float travelled = trace(eye, direction);
    vec3 light = HAZE;
    if (travelled < FAR)
        light = mix(shade(eye + direction * travelled, direction), HAZE, smoothstep(8, FAR, travelled));
    color = vec4(pow(light, vec3(1 / 2.2)), 1);
}
