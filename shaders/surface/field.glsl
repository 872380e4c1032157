// The colour of a field in space, such as a potential. systems/render/fields.py gives the inputs,
// and `field_colors` of systems/shared/painting.py does the same on the CPU.

uniform sampler3D u_field;      // a huge number stands for no value, and surrounds the grid
uniform mat4 u_model_to_field;
uniform float u_field_offset;   // Å along the normal; a skin has its own, in place of its paint's red
uniform sampler2D u_ramp;
uniform vec2 u_field_to_ramp;   // a factor and a shift
uniform vec3 u_no_value;        // a colour
uniform sampler2D u_field_marks;  // by item: a colour, and the share of the field's that is added

vec3 fieldColor(vec3 point, float item) {
#ifdef VIEW_SPACE
    point = (point - u_to_view[3].xyz) * mat3(u_to_view);
#endif
    float value = textureLod(u_field, (u_model_to_field * vec4(point, 1.0)).xyz, 0.0).r;
    float along = clamp(value * u_field_to_ramp.x + u_field_to_ramp.y, 0.0, 1.0);
    vec3 color = abs(value) < 1e20 ? textureLod(u_ramp, vec2(along, 0.5), 0.0).rgb : u_no_value;
    vec4 mark = row(u_field_marks, int(item));
    return mark.rgb + mark.a * color;
}
