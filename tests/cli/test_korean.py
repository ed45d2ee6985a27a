"""The terminal speaks Korean when it is asked to, or when the scenario or the system does."""

import re

import pytest
import typer.main

from cinderfall.cli import app
from tests.support import SAMPLE
from tests.test_contract import commands

COMMANDS = [
    line.split()[2:] for line in commands(typer.main.get_command(app), "cinderfall") if " -" not in line
]


def english(text):
    """Runs of two or more lower-case words, leaving out files, flags, settings and commands."""
    text = re.sub(r"cinderfall[ a-z-]*|\S*[./_=|-]\S*|`[^`]*`", "|", text)
    return re.findall(r"\b[A-Za-z]{2,} [a-z]{2,}\b", text)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--buildings", "nowhere.shp", "--pga", "0.3g"], "파일이 없습니다."),
        (["--set", "fire.tilt_deg=20"], "55 이상이어야 합니다."),
        (["--set", "fire.tilt=70"], "설정은 없습니다."),
        (["--set", "fire.season=monsoon"], "다음 중 하나여야 합니다"),
        (["--facilities", "list.csv", "--snow", "40cm"], "표에 좌표가 없습니다."),
        (["--bildings", "x"], "--bildings 옵션은 없습니다."),
        (["--workers", "many"], "--workers에 쓸 수 없는 값입니다."),
        (["--pga"], "--pga 값이 빠졌습니다."),
    ],
)
def test_an_error_is_wholly_korean(cli, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "list.csv").write_text("이름,종류\n가,온실\n", "utf-8")
    outcome = cli("run", "--lang", "ko", *arguments)
    assert outcome.code == 2 and outcome.err.startswith("오류: ") and "\n해결 방법: " in outcome.err
    assert cause in outcome.err and english(outcome.err) == []


@pytest.mark.parametrize("command", COMMANDS, ids=" ".join)
def test_every_command_has_korean_help(cli, command):
    outcome = cli(*command, "--lang", "ko", "--help")
    assert outcome.code == 0 and outcome.out.startswith("사용법:") and english(outcome.out) == []


@pytest.mark.parametrize(
    "arguments",
    [
        ["inspect", SAMPLE / "buildings.gpkg"],
        ["inspect", SAMPLE / "pga.tif"],
        ["fragility", "list", "wind"],
        ["validate", "house", "--brief"],
        ["calibrate", "ignition", SAMPLE / "scenario.toml", "--fires", "3", "--out", "fitted"],
    ],
)
def test_the_other_commands_answer_in_korean(cli, tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    outcome = cli(*arguments, "--lang", "ko")
    assert outcome.code == 0 and re.search("[가-힣]", outcome.out) and english(outcome.out) == []


def test_init_writes_korean_comments_and_keeps_the_language(cli, tmp_path):
    out = tmp_path / "scenario.toml"
    assert english(cli("init", SAMPLE / "buildings.gpkg", "--out", out, "--lang", "ko").out) == []
    assert 'lang = "ko"' in (text := out.read_text("utf-8")) and english(text) == []


def test_the_flag_comes_before_the_scenario_and_that_before_the_system(cli, tmp_path, monkeypatch):
    korean, plain = tmp_path / "ko.toml", tmp_path / "en.toml"
    korean.write_text('lang = "ko"\nseed = -1')
    plain.write_text('lang = "en"\nseed = -1')
    assert cli("run", korean).err.startswith("오류")
    assert cli("run", korean, "--lang=en").err.startswith("Error")
    monkeypatch.setenv("LANGUAGE", "ko_KR")
    assert cli("run").err.startswith("오류")
    assert cli("run", plain).err.startswith("Error")
