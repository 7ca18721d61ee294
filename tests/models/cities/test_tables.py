"""Cities and flows in the forms in which they are published."""

import warnings

import numpy as np
import pytest

import seird
from seird.models.cities import CitySIR
from seird.models.cities.setup.cities import describe_cities
from tests.files.workbooks import write_workbook
from tests.models.cities.building import parameters

THREE = {"Ns": [100, 200, 50], "names": ["Elm", "Fir", "Oak"]}
CODES = {"Ns": [100, 200, 50], "names": ["01", "02", "10"]}
RATES = [[0.96, 0.04, 0], [0.01, 0.96, 0.03], [0, 0.1, 0.9]]
ROUTES = "Elm,Fir,4\nFir,Elm,2\nFir,Oak,6\nOak,Fir,5\n"
CODED = ROUTES.replace("Elm", "01").replace("Fir", "02").replace("Oak", "10")
NUMBERED = ROUTES.replace("Elm", "0").replace("Fir", "1").replace("Oak", "2")


@pytest.fixture(autouse=True)
def _no_notice_goes_unseen():
    with warnings.catch_warnings(action="error", category=seird.Notice):
        yield


def layout(**config):
    params = parameters(**config)
    assert type(params).model_validate(params.model_dump()) == params
    return CitySIR(params, 0).layout(1)


def rates(**config):
    return layout(**config).constants["migration_rates"].values


def cities(source):
    found = describe_cities(parameters(cities=source))
    return dict(zip(found.names, found.sizes.tolist(), strict=True))


@pytest.mark.parametrize(
    "header", ["City,pop,lat,lon", "town,Inhabitants,Latitude,Longitude", "GEOID,POP,lat,lng"]
)
def test_short_headers_need_no_mapping(input_file, header):
    found = layout(cities=input_file("a.csv", f"{header}\n007,10,50.5,-8\n12,20,-1,9\n"))
    assert found.coords["city"] == ["007", "12"]
    assert found.constants["city_x"].values.tolist() == [-8, 9]
    assert found.constants["city_y"].values.tolist() == [50.5, -1]
    assert found.attrs == {"geographic": 1}


def test_plain_positions_go_before_degrees(input_file):
    table = input_file("a.csv", "name,pop,lat,lon\na,1,2,3\n")
    found = layout(cities=table, x=[7], y=[8])
    assert (found.attrs, found.constants["city_x"].values.tolist()) == ({}, [7])


def test_bad_degrees_stop_a_run_only_if_they_were_asked_for(input_file):
    table = input_file("a.csv", "name,population,lat,lon\na,1,120,3\n")
    with pytest.warns(seird.Notice, match="line 2.*from -90 to 90.*not placed on a map"):
        assert "city_x" not in layout(cities=table).constants
    with pytest.raises(seird.ConfigError, match="from -90 to 90"):
        layout(cities={"file": table, "columns": {"lat": "lat"}})


def test_a_population_with_its_year_is_found_and_mentioned(input_file):
    with pytest.warns(seird.Notice, match="`pop2020est` is taken as the population"):
        assert cities(input_file("a.csv", "fips,pop2020est\n01,5\n")) == {"01": 5}


def test_columns_by_name_or_by_position(input_file):
    table = input_file("a.csv", "Ort;Land;km2;EW\nAu;BY;3;10\nAu;BW;4;20\nUlm;;5;30\n")
    expected = {"Au, BY": 10, "Au, BW": 20, "Ulm": 30}
    columns = {"name": ["Ort", "Land"], "population": "EW"}
    assert cities({"file": table, "columns": columns}) == expected
    bare = input_file("b.csv", "Au;BY;3;10\nAu;BW;4;20\nUlm;;5;30\n")
    assert cities({"file": bare, "columns": ["name", "name", "skip", "population"]}) == expected


def test_sheets_and_encodings(tmp_path):
    sheets = {
        "towns": [["name", "population"], ["Elm", 100], ["Fir", 200], ["Oak", 50]],
        "trips": [["from", "to", "trips"], *(row.split(",") for row in ROUTES.split())],
        "rates": RATES,
    }
    write_workbook(book := tmp_path / "a.xlsx", **sheets)
    towns = {"file": book, "sheet": "towns"}
    assert np.allclose(rates(cities=towns, flows={"file": book, "sheet": "trips"}), RATES)
    assert np.allclose(rates(cities=towns, migration_rates={"file": book, "sheet": "rates"}), RATES)
    (table := tmp_path / "a.csv").write_bytes("name,pop\nŁódź,5\n".encode("cp1250"))
    assert cities({"file": table, "encoding": "cp1250"}) == {"Łódź": 5}


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("City,State,pop\nA,X,1\nA,Y,2\n", None, r"line 3.*line 2 too.*name: \[City, State\]"),
        ("Ort,EW\nA,1\n", None, "no column `name`. Its header reads: Ort, EW.*columns"),
        ("name,pop2010,pop2020\nA,1,2\n", None, "no column `population`.*columns"),
        ("Ort,EW\nA,1\n", {"name": "Ort", "population": "EWZ"}, "columns.population: .*mean `EW`"),
        ("Ort,EW\nA,1\n", {"Ort": "name"}, "Write `name: Ort`"),
        ("Ort,EW\nA,1\n", {"populaton": "EW"}, "Did you mean `population`"),
        ("a,b,c\nA,1,2\n", {"population": ["b", "c"]}, "only one column"),
        ("name,pop,N\nA,1,2\n", {"lat": "N"}, "both `lon` and `lat`"),
    ],
)
def test_a_mistake_in_the_cities(input_file, text, columns, message):
    with pytest.raises(seird.ConfigError, match=message):
        cities({"file": input_file("a.csv", text), "columns": columns})


@pytest.mark.parametrize(
    ("places", "text"),
    [
        (THREE, "origin,destination,flow\n" + ROUTES),
        (THREE, "Trips;To;From\n4;fir;Elm\n2;Elm;fir\n6;Oak;fir\n5;fir;Oak\n999;Oak;Oak\n"),
        (THREE, ",Elm,Fir,Oak\nElm,0,4,0\nFir,2,0,6\nOak,0,5,0\n"),
        (THREE, "from,Oak,Fir,Elm\nFir,6,192,2\nElm,0,4,96\nOak,45,5,0\n"),
        (THREE, "0,4,0\n2,0,6\n0,5,0\n"),
        (CODES, "ori,dest,amount\n" + CODED),
        (CODES, "ori,dest,amount\n" + CODED.replace("01", "1").replace("02", "2")),
        (CODES, ",01,02,10\n01,0,4,0\n02,2,0,6\n10,0,5,0\n"),
        ({"Ns": THREE["Ns"]}, "from,to,n\n" + NUMBERED),
        ({"Ns": THREE["Ns"]}, "0,4,0\n2,0,6\n0,5,0\n"),
    ],
)
def test_flows_in_a_file(input_file, places, text):
    assert np.allclose(rates(**places, flows=input_file("a.csv", text)), RATES)


@pytest.mark.parametrize(
    ("places", "text", "words"),
    [
        (THREE, ROUTES, "column 1 as the origin, column 2 as the destination"),
        (CODES, CODED, "column 3 as the number"),
        (
            THREE,
            "to_town,from_town,n\nFir,Elm,4\nElm,Fir,2\nOak,Fir,6\nFir,Oak,5\n",
            "`from_town` as the origin",
        ),
        (THREE, "from,to,n\n" + ROUTES.replace("Elm,Fir,4", "Elm,Fir,1\nElm,Fir,3"), "added up"),
    ],
)
def test_what_is_read_into_a_table_of_flows_is_said(input_file, places, text, words):
    with pytest.warns(seird.Notice) as said:
        assert np.allclose(rates(**places, flows=input_file("a.csv", text)), RATES)
    assert words in str(said[-1].message)


@pytest.mark.parametrize(
    ("places", "flows"),
    [
        (THREE, [[0, 4, 0], [2, 0, 6], [0, 5, 0]]),
        (THREE, [row.split(",") for row in ROUTES.split()]),
        (CODES, [row.split(",") for row in CODED.split()]),
        ({"Ns": THREE["Ns"]}, [[0, 1, 4], [1, 0, 2], [1, 2, 6], [2, 1, 5]]),
    ],
)
def test_flows_inline(places, flows):
    assert np.allclose(rates(**places, flows=flows), RATES)


def test_three_routes_among_three_numbered_cities_are_no_matrix():
    routes = rates(Ns=[10] * 3, flows=[[0, 1, 1], [1, 2, 2], [2, 0, 3]])
    assert np.allclose(routes, [[0.9, 0.1, 0], [0, 0.8, 0.2], [0.3, 0, 0.7]])
    matrix = rates(Ns=[10] * 3, flows=[[0, 1, 1], [1, 0, 2], [2, 1, 0]])
    assert np.allclose(matrix, [[0.8, 0.1, 0.1], [0.1, 0.7, 0.2], [0.2, 0.1, 0.7]])


def test_two_cities_in_a_labelled_matrix_are_no_routes(input_file):
    table = input_file("a.csv", ",Home,Work\nHome,0,1\nWork,2,0\n")
    found = rates(Ns=[10, 10], names=["Home", "Work"], flows=table)
    assert np.allclose(found, [[0.9, 0.1], [0.2, 0.8]])


def test_joined_names_and_balance(input_file):
    table = input_file("a.csv", "a,b,c,d,e\nAu,BY,Au,BW,8\n")
    columns = {"origin": ["a", "b"], "destination": ["c", "d"], "number": "e"}
    flows = {"file": table, "columns": columns, "balance": True}
    found = rates(Ns=[10, 40], names=["Au, BY", "Au, BW"], flows=flows)
    assert np.allclose(found, [[0.6, 0.4], [0.1, 0.9]])


@pytest.mark.parametrize(
    ("flows", "message"),
    [
        ("from,to,n\nElm,Fir,1\nElm,Oka,1\n", "line 3, column `to`: there is no city `Oka`.*`Oak`"),
        ("from,to,n\n01,02,1\n", "nor any other of this column.*such as `Elm`"),
        ("from,to,n\nElm,Fir,-1\n", "line 2, column `n`: needs a number of 0 or more"),
        ("from,to,n\nOak,Elm,30\nOak,Fir,21\n", "51 travellers leave city `Oak`.*only 50"),
        ("from,to,car,bus\nElm,Fir,1,2\n", "plainly the `number`.*columns"),
        ("date,from,to,n\n2020-01-01,Elm,Fir,1\n2020-01-02,Elm,Fir,2\n", "rows of one day"),
        (",Elm,Fir\nElm,0,1\nFir,1,0\n", "lacks a row or column for city `Oak`"),
        (
            ",Elm,Fir,Oak,Total\nElm,0,1,1,2\nFir,1,0,1,2\nOak,1,1,0,2\n",
            "`Total` that is not among",
        ),
        ("0,1\n1,0\n", "2 rows for 3 cities"),
        ("name,population\nElm,1\nFir,2\nOak,3\n", "neither a matrix nor"),
        ([["Elm", "Fir", 1], ["Elm", "Ash", 1]], r"flows\[1\]: there is no city `Ash`"),
        ([["Elm", "Fir", 1], ["Elm", "Fir", 2]], "listed twice"),
        ([["Elm", "Fir", "2%"]], "needs a number of travellers"),
        ([["Elm", "Fir"]], "needs three entries"),
        ([[0, 1], [1, 0]], "2 rows for 3 cities"),
        ([1, 2, 3], r"flows\[0\]: needs `\[origin"),
    ],
)
def test_a_mistake_in_the_flows(input_file, flows, message):
    with pytest.raises(seird.ConfigError, match=message):
        rates(**THREE, flows=input_file("a.csv", flows) if isinstance(flows, str) else flows)


def test_routes_in_place_of_a_matrix_point_to_flows(input_file):
    with pytest.raises(seird.ConfigError, match=r"lists routes\. Give it as `flows`"):
        rates(**THREE, migration_rates=input_file("a.csv", ROUTES))


def test_a_run_folder_holds_its_tables_and_flows_can_be_switched(write, tmp_path):
    tables = [
        write("Ort,EW,lat,lon\n01,900,1,2\n02,900,3,4\n", "a.csv"),
        write("o,d,n\n01,02,9\n", "b.csv"),
    ]
    config = write("""
        model: CitySIR
        num_steps: 4
        cities: {file: a.csv, columns: {name: Ort, population: EW}}
        flows: {file: b.csv, balance: true}
        interventions: [{at: 2, set: {flows: [[01, 02, 0]]}}]
    """)
    first = seird.run(config, out=tmp_path / "out")
    for table in tables:
        table.unlink()
    again = seird.run(tmp_path / "out" / "config.yml")
    assert np.array_equal(first["population"], again["population"])
    moved = first["counts"].sel(label="migrations").diff("time") > 0
    assert moved.values.tolist() == [True, True, False, False]
