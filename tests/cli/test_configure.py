import os
import signal
from pathlib import Path

import pexpect

from tests.support import COMMAND, DISTRICT

DOWN, UP, ENTER = "\x1b[B", "\x1b[A", "\r"


def choices(cli, tag):
    return cli(f"saved show {tag} --format json").json["configuration"]["choices"]


def test_empty_lines_take_the_recommendation(cli, db):
    result = cli(f"configure {DISTRICT} --save A --datasheet a.html", typed="\n" * 20)
    assert result.code == 0
    assert (
        choices(cli, "A")
        == cli(f"select {DISTRICT} --format json").json["configurations"][0]["choices"]
    )
    assert "Pilot: 301/TR, the only possible value." in result.err
    assert Path("a.html").exists()
    assert cli("configure --list --format json").json == {"sessions": []}


def test_it_asks_again_after_a_bad_answer_and_resumes_after_the_end_of_input(cli, db):
    first = cli("configure --save A", typed="2..5\n2..5bar\n300mbar\n1500Sm3/h\n25\n80\n")
    assert "has no unit" in first.err
    assert "25 is not possible. Flow 1500 Sm³/h is above" in first.err
    assert "--resume A" in first.err
    assert "dn=80" in cli("configure --list").out
    cli("configure --resume A", typed="accept\nextras filter\nCF14\n\n\n")
    assert choices(cli, "A")["dn"] == "80"
    assert choices(cli, "A")["filter"] == "CF14"


def test_a_new_session_does_not_overwrite_an_unfinished_one(cli):
    for _ in range(2):
        cli(f"configure {DISTRICT} --save A")
    assert [each["name"] for each in cli("configure --list --format json").json["sessions"]] == [
        "A",
        "A-2",
    ]
    cli("configure --discard A")
    assert "Did you mean" in cli("configure --resume A-3").err


def test_a_part_that_no_longer_fits_the_duty_is_dropped_with_a_notice(cli):
    duty = "--inlet 4bar --outlet 20mbar --flow 100Sm3/h --family dival-600"
    result = cli(f"configure {duty} --save A", typed="accept\nchange outlet\n2bar\naccept\n\n\n")
    assert "LA/BP no longer fits, and is dropped" in " ".join(result.err.split())
    assert choices(cli, "A")["pressure_switch"] == "LA/TR"


def test_where_nothing_fits_a_fix_is_offered(cli):
    duty = "--inlet 1.44bar --outlet 1bar --flow 100Sm3/h --family aperval"
    assert cli(f"configure {duty}").code == 1
    cli(f"configure {duty} --save A", typed="fix 1\naccept\n\n\n")
    assert cli("saved show A --format json").json["duty"]["inlet_min_barg"] == 1.45


def terminal(*arguments):
    environment = os.environ | {"TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1"}
    return pexpect.spawn(
        COMMAND[0],
        [*COMMAND[1:], "configure", *arguments],
        env=environment,
        encoding="utf-8",
        dimensions=(50, 80),
        timeout=60,
    )


def answer(child, shown, keys):
    child.expect_exact(shown)
    child.send(keys)


def test_the_real_prompts_choose_go_back_interrupt_resume_and_save(cli):
    child = terminal("--inlet", "2..5bar", "--outlet", "300mbar")
    answer(child, "Flow (", "1500Sm3/h" + ENTER)
    child.expect_exact("Family: aperval, the only possible value.")
    child.expect_exact("usable on DN 25")
    answer(child, "Stop, and resume later", DOWN + ENTER)
    child.expect_exact("Best: Aperval DN 80")
    answer(child, "Stop, and resume later", UP * 4 + ENTER)
    child.expect_exact("Best: Aperval DN 65")
    answer(child, "Stop, and resume later", UP + ENTER)
    child.expect_exact("Best: Aperval DN 50")
    answer(child, "Stop, and resume later", "\x03")
    child.expect_exact("configurator configure --resume session-1")
    child.expect(pexpect.EOF)
    assert child.wait() == 130

    child = terminal("--resume", "session-1")
    child.expect_exact("Best: Aperval DN 50")
    answer(child, "Stop, and resume later", DOWN * 2 + ENTER)
    child.expect_exact("Body material")
    child.kill(signal.SIGKILL)

    child = terminal("--resume", "session-1")
    child.expect_exact("Body material")
    answer(child, "Stop, and resume later", DOWN * 2 + ENTER)
    answer(child, "All is chosen", ENTER)
    answer(child, "Save under the tag", "PRS-09" + ENTER)
    answer(child, "Datasheet file", "sheet.html" + ENTER)
    child.expect(pexpect.EOF)
    assert child.wait() == 0
    assert choices(cli, "PRS-09")["dn"] == "50"
    assert choices(cli, "PRS-09")["flange"] == "ANSI150"
    assert "PRS-09" in Path("sheet.html").read_text("utf-8")
