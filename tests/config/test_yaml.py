import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st

import seird
from seird.config.emitter import to_yaml
from seird.config.parser import parse_config, read_config
from seird.config.tree import to_plain
from tests.support import TOY


def read(text):
    return to_plain(parse_config(text, "cfg.yml"))


def test_the_type_of_a_key_decides_how_its_text_is_read(write):
    config = seird.run(write("num_steps: 1e0\np_exposed: 1e-3\nwrite_ca_data: no")).config
    assert (config["num_steps"], config["p_exposed"], config["write_ca_data"]) == (1, 0.001, False)


@pytest.mark.parametrize("name", ["no", "007", "1e3", "1.10", "NA", "true", "2020-01-01"])
def test_names_stay_text(write, name):
    run = seird.run(write(f"model: {TOY}\nnum_steps: 0\nnote: {name}"))
    assert run.config["note"] == name


def test_own_keys_win_over_merged_ones_and_earlier_merges_over_later():
    text = "a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2}\nc: {x: 3, <<: [*a, *b]}"
    assert read(text)["c"] == {"x": 3, "y": 1, "z": 2}


@pytest.mark.parametrize(
    "tagged",
    [
        "!listgen [0, 100, 20]",
        "!listgen [5]",
        "!listgen [9, 0, -3]",
        "!listgen {from_range: [5], append: [2, -1], remove: [3], unique: true}",
        "!listgen {from_range: [3], append: [1], sort: false}",
        '!format ["R0 = {:.1f}, {}", 2.55, x]',
        '!format {fstr: "{a[b]}-{c:03d}", a: {b: one}, c: 7}',
    ],
)
def test_tags_mean_what_they_mean_in_yayaml(tagged):
    import yayaml

    assert read(f"key: {tagged}") == yayaml.yaml_safe.load(f"key: {tagged}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: `a` is set twice, on lines 1 and 3"),
        ("a:\n\tb: 1", "line 2: YAML is indented with spaces"),
        ("a: 1\nb: [1, 2\nc: 3", "line 3: not valid YAML.* starts on line 2"),
        ("a: 1\nb: \x07", "line 2: holds a control character"),
        ("a: 1\n---\nb: 2", "line 2: a second document"),
        ("- a", "line 1: a config has lines of `key: value`"),
        ("a: *b", r"line 1: `\*b` needs"),
        ("a: &b [*b]", r"line 1: `\*b` needs"),
        ("[a]: 1", "a key must be plain text"),
        ("a: !!python/object/apply:os.getcwd []", "line 1: the tag `!!python.* is not allowed"),
        ("a: !swep {}", "Did you mean `!sweep`"),
        ("a: !listgen [0, 9, 0]", "a step other than 0"),
        ("a: !listgen [0.5]", "whole number"),
        ('a: !format ["{0.real}", 1]', "cannot name an attribute"),
        ('a: !format ["{:999999999}", 1]', "too wide"),
        ('a: !format ["{} {}", 1]', "a value for each field"),
    ],
)
def test_faults_name_their_line(text, message):
    with pytest.raises(seird.ConfigError, match=message):
        read(text)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_a_config_reads_however_it_was_saved(tmp_path, save):
    (tmp_path / "cfg.yml").write_bytes(save("# für\na:\n  b: café\n"))
    assert to_plain(read_config(tmp_path / "cfg.yml")) == {"a": {"b": "café"}}


scalars = st.none() | st.booleans() | st.integers(-(10**18), 10**18) | st.text(max_size=8)
scalars |= st.floats(allow_nan=False, allow_infinity=False)
scalars |= st.sampled_from(["no", "~", "null", "1e3", "007", "<<", "true", "0.5", ""])
keys = st.text(max_size=5) | st.sampled_from(["no", "null", "1", "<<"])
trees = st.recursive(
    scalars, lambda t: st.lists(t, max_size=3) | st.dictionaries(keys, t, max_size=3)
)


@given(st.dictionaries(keys, trees, max_size=4))
def test_what_is_written_reads_back(tree):
    assert read(to_yaml(tree)) == tree
