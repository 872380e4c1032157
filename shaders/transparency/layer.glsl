// One transparent fragment, lit and packed.

struct Layer {
    float depth;   // Å along the viewing direction
    uint color;    // sRGB in the low three bytes; above them the wall's tag and the flags
    uint id;
    uint opacity;  // O and 1 / K, in 16 bits each
};

const uint ENTERS = 1u << 31;   // the ray goes into the molecule here
const uint IS_OUTER = 1u << 30;
const uint IS_SOLID = 1u << 29;  // with neither, it is a cavity's wall
