import pytest
from support.probe import Probe
from support.programs import RELAY_COORD, Program

collect_ignore = ["gazebo"]  # `make test-gazebo` names it


@pytest.fixture
def probe(domain):
    probe = Probe(domain)
    yield probe
    probe.close()


@pytest.fixture
def start_program(domain, tmp_path):
    """Start any command. All are ended afterwards, and none may have printed a traceback."""
    programs = []

    def start(*command, env=None):
        env = {"ROS_LOG_DIR": str(tmp_path / "log"), **(env or {})}
        programs.append(Program(command, tmp_path / f"program{len(programs)}", env))
        return programs[-1]

    yield start
    for program in reversed(programs):
        program.end()
        print(program.stdout[-2000:], program.stderr[-4000:])
    assert not any("Traceback" in program.stderr + program.stdout for program in programs)


@pytest.fixture
def start(start_program):
    """Start relay-coord with these words."""
    return lambda *words, env=None: start_program(*RELAY_COORD, *words, env=env)
