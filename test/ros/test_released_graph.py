"""The released nodes, topics, parameters and JSON keys, on one live fleet."""

import json
import signal

from rcl_interfaces.srv import ListParameters
from support.released import key_paths, released


def parameters_of(probe, node):
    client = probe.node.create_client(ListParameters, f"{node}/list_parameters")
    probe.until(client.service_is_ready)
    answers = []

    def answered():  # a request is lost if the node has yet to find this client
        answers.append(client.call_async(ListParameters.Request()))
        return next((answer.result() for answer in answers if answer.done()), None)

    return set(probe.until(answered).result.names)


def test_fleet_keeps_its_topics_parameters_and_json_keys(probe, start):
    statuses = probe.statuses()
    run = start("run", "room", "--watchdog", "--json")
    commands = {"run": run}

    def missing_topics():
        found = dict(probe.node.get_topic_names_and_types())
        return [t for t, kind in released("topics").items() if kind not in found.get(t, ())]

    probe.until(lambda: not missing_topics(), describe=missing_topics)
    for node, names in released("parameters").items():
        assert set(names) <= parameters_of(probe, node), node
    probe.until_said(statuses, "relay1", "following")
    assert set(released("diagnostics")) <= statuses["relay1"].keys()

    for name in ("doctor", "stop"):
        commands[name] = start(name, "room", "--json")
    probe.until(lambda: None not in (commands["doctor"].status, commands["stop"].status))
    run.send(signal.SIGINT)
    run.wait()
    for name, program in commands.items():
        assert set(released("json_keys")[name]) <= key_paths(json.loads(program.stdout)), name
