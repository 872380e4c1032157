"""Unless it is told otherwise, Python on Windows takes text to be in the local code page."""

import ast

from support import ROOT

PROCESSES = ("run", "Popen", "check_output")
ONLY_ASCII = {"compilers.py", "machine.py"}  # pipes that carry JSON, and Linux's /proc


def takes_the_systems_encoding(call):
    name = getattr(call.func, "attr", getattr(call.func, "id", ""))
    words = [part.value for part in call.args if isinstance(part, ast.Constant)]
    keywords = {keyword.arg for keyword in call.keywords}
    if "encoding" in keywords or any(str(word).startswith(("utf-8", "ascii")) for word in words):
        return False
    if call.args and ast.unparse(call.args[0]).startswith("json.dumps("):  # which gives ASCII
        return False
    if name == "open":  # a path's, in a text mode; Image.open and the like take no mode
        return (not call.args or bool(words)) and not any("b" in str(word) for word in words)
    return name in ("read_text", "write_text") or (name in PROCESSES and "text" in keywords)


def test_no_text_is_read_or_written_in_the_systems_code_page():
    for example in ("path.open()", "open(path, 'w')", "path.read_text()", "run(a, text=True)"):
        assert takes_the_systems_encoding(ast.parse(example).body[0].value)
    folders = [
        ROOT / name
        for name in (
            "engine",
            "components",
            "systems",
            "scenes",
            "cavitas/cli",
            "cavitas/notebooks",
        )
    ]
    sources = [*ROOT.glob("cavitas/*.py"), *(p for each in folders for p in each.rglob("*.py"))]
    found = [
        f"{source.relative_to(ROOT)}:{node.lineno}"
        for source in sources
        if source.name not in ONLY_ASCII
        for node in ast.walk(ast.parse(source.read_bytes()))
        if isinstance(node, ast.Call) and takes_the_systems_encoding(node)
    ]
    assert not found
