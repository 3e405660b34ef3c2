// Physically based shading under a sun and a sky. Needs view.glsl.

layout(set = 0, binding = 1) uniform sampler2DShadow shadow_map;

const float PI = 3.14159265;
const vec3 SUNLIGHT = vec3(4.4, 3.5, 2.5);
const vec3 HORIZON = vec3(0.95, 0.78, 0.62), ZENITH = vec3(0.06, 0.2, 0.62), GROUND = vec3(0.24, 0.15, 0.09);

struct Surface {
    vec3 position, normal, color;
    float roughness, metalness;
};

vec3 sky_light(vec3 direction)
{
    vec3 gradient = mix(ZENITH, HORIZON, exp2(-9 * max(direction.y, 0)));
    return gradient + 0.25 * SUNLIGHT * pow(max(dot(direction, view.to_sun), 0), 12);
}

// The sky and the ground, as a surface of some roughness mirrors them.
vec3 surroundings(vec3 direction, float roughness)
{
    float blur = 0.02 + roughness * roughness;
    return mix(GROUND, mix(sky_light(direction), HORIZON, 0.3), smoothstep(-blur, blur, direction.y));
}

float sun_visibility(Surface surface)
{
    vec3 point = (view.world_to_shadow * vec4(surface.position + 0.02 * surface.normal, 1)).xyz;
    vec2 texel = 1.0 / textureSize(shadow_map, 0);
    float sum = 0;
    for (int tap = 0; tap < 4; tap++) {
        vec2 offset = (vec2(tap & 1, tap >> 1) - 0.5) * 1.5 * texel;
        sum += textureLod(shadow_map, vec3(0.5 * point.xy + 0.5 + offset, min(point.z, 1)), 0);
    }
    return sum / 4;
}

// Schlick's approximation.
vec3 fresnel(Surface surface, float cosine)
{
    vec3 head_on = mix(vec3(0.04), surface.color, surface.metalness);
    return mix(head_on, max(head_on, 1 - surface.roughness), pow(clamp(1 - cosine, 0, 1), 5));
}

// The share of a light that reaches the eye: Lambert, plus GGX with Smith's shadowing.
vec3 reflectance(Surface surface, vec3 to_eye, vec3 to_light)
{
    vec3 halfway = normalize(to_eye + to_light);
    float n_l = max(dot(surface.normal, to_light), 0), n_v = max(dot(surface.normal, to_eye), 0.01);
    float n_h = dot(surface.normal, halfway), alpha = surface.roughness * surface.roughness;
    float spread = alpha / (n_h * n_h * (alpha * alpha - 1) + 1);
    float visibility = 0.5 / mix(2 * n_l * n_v, n_l + n_v, alpha);
    vec3 specular = fresnel(surface, dot(halfway, to_eye)) * spread * spread * visibility;
    return (surface.color * (1 - surface.metalness) + specular) * n_l / PI;
}

vec3 daylight(Surface surface)
{
    vec3 to_eye = normalize(view.eye - surface.position);
    vec3 light = reflectance(surface, to_eye, view.to_sun) * SUNLIGHT * sun_visibility(surface);
    vec3 ambient = mix(0.8 * GROUND, vec3(0.17, 0.22, 0.34), 0.5 + 0.5 * surface.normal.y);
    light += ambient * surface.color * (1 - surface.metalness);
    vec3 mirrored = surroundings(reflect(-to_eye, surface.normal), surface.roughness);
    light += mirrored * fresnel(surface, dot(surface.normal, to_eye));
    return mix(light, HORIZON, smoothstep(14, 90, distance(view.eye, surface.position)));
}
