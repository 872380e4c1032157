// Model space is a molecule's own, in Å from its origin. View space looks along -z.

uniform mat4 u_model_view;  // a rigid motion
uniform mat4 u_projection;
uniform vec3 u_eye;         // in model space
uniform vec2 u_viewport;    // pixels
uniform float u_near;

struct Ray {
    vec3 origin;
    vec3 direction;
};

bool isPerspective() { return u_projection[3][3] == 0.0; }
vec3 toView(vec3 point) { return (u_model_view * vec4(point, 1.0)).xyz; }
float depthOf(vec3 point) { return -toView(point).z; }

float pixelsPerAngstrom(vec3 point) {
    return 0.5 * u_viewport.y * u_projection[1][1] / (isPerspective() ? max(depthOf(point), 1.0) : 1.0);
}

// Where a pixel lies on the view plane: at a depth of 1 in perspective.
vec2 onViewPlane(vec2 pixel) {
    return (2.0 * pixel / u_viewport - 1.0) / vec2(u_projection[0][0], u_projection[1][1]);
}

// The ray through a pixel, relative to `centre` and starting at its nearest point to it.
// That keeps the numbers small, however far away the camera is.
Ray rayThrough(vec2 pixel, vec3 centre) {
    vec3 across = vec3(onViewPlane(pixel), 0.0) * mat3(u_model_view);
    vec3 forward = vec3(0.0, 0.0, -1.0) * mat3(u_model_view);
    vec3 direction = isPerspective() ? normalize(forward + across) : forward;
    vec3 origin = u_eye - centre + (isPerspective() ? vec3(0.0) : across);
    return Ray(origin - dot(origin, direction) * direction, direction);
}

vec3 pointOn(Ray ray, float t) { return ray.origin + t * ray.direction; }

// The t at which a ray made by `rayThrough` crosses the near plane.
float nearOn(Ray ray, vec3 centre) {
    return (depthOf(centre + ray.origin) - u_near) / (mat3(u_model_view) * ray.direction).z;
}
