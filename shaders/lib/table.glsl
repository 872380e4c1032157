// Arrays kept in textures, 4096 texels to a row. See engine/gpu/tables.py.

vec4 row(sampler2D table, int index) {
    return texelFetch(table, ivec2(index & 4095, index >> 12), 0);
}
