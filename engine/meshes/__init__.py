"""What is drawn, as closed and coloured triangle meshes, and the glTF file that holds them."""
