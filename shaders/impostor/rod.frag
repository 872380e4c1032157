#include "cylinder.frag"
