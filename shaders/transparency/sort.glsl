// Merge sort on a pixel's list, in place. With no local array, a list may have any length.
#include "lists.glsl"

// Returns the head of the sorted list, nearest first.
uint sortList(uint head) {
    for (int width = 1, merges = 2; merges > 1; width *= 2) {
        uint left = head, tail = 0u;
        for (merges = 0; left != 0u; merges++) {
            uint right = left;
            int lefts = 0, rights = width;
            for (; lefts < width && right != 0u; lefts++) right = nodes[right].next;
            while (lefts > 0 || (rights > 0 && right != 0u)) {
                bool fromLeft = rights == 0 || right == 0u
                    || (lefts > 0 && nodes[left].layer.depth <= nodes[right].layer.depth);
                uint node = fromLeft ? left : right, next = nodes[node].next;
                if (fromLeft) {
                    left = next;
                    lefts--;
                } else {
                    right = next;
                    rights--;
                }
                if (tail == 0u) head = node;
                else nodes[tail].next = node;
                tail = node;
            }
            left = right;
        }
        nodes[tail].next = 0u;
    }
    return head;
}
