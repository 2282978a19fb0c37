"""docker-compose.yml, really run. The tests share one shop, and each leaves it working."""

import json
import time
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest

from flowshop import api
from tests.support import ROOT
from tests.support.compose import Demo, build_arguments, inspect, run, succeeds
from tests.support.servers import missing

pytestmark = [pytest.mark.compose, pytest.mark.timeout(1800)]

SECRETS = {
    "manager": {"manager.secret", "operator.secret"},
    "strategy": {"strategy.secret"},
    "machines": {"machine.secret"},
    "jobs": {"job.secret"},
}


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.3)


def health(container):
    return inspect(container)["State"]["Health"]["Status"]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    if not succeeds("docker", "info"):
        missing("Start a Docker engine.")
    demo = Demo(build_arguments() | {"FLOWSHOP_SPEED": "8"}, tmp_path_factory.mktemp("operator"))
    try:
        demo.compose("up", "--detach", "--scale", "jobs=2")
        (operator,) = demo.containers("operator")
        assert run("docker", "wait", operator, timeout=300).strip() == "0"
        run("docker", "cp", f"{operator}:/credentials/.", demo.credentials)
        yield demo
    except Exception:
        print(demo.compose("logs", "--no-color"))
        raise
    finally:
        demo.remove()


@pytest.fixture(autouse=True)
def show_the_log_if_it_fails(demo, request):
    failures = request.session.testsfailed
    yield
    if request.session.testsfailed > failures:
        print(demo.compose("logs", "--no-color", "--tail", "40"))


def order(demo, name):
    """Enough work for whatever happens next to happen in mid-production."""
    jobs = [{"id": f"{name}-{number}", "times": [4 + number, 12 - number, 5]} for number in range(6)]
    demo.send({"type": "order", "jobs": jobs})
    return {job["id"] for job in jobs}


def assert_finishes_as_planned(demo, jobs):
    wait_until(lambda: demo.status()["idle"])
    status = demo.status()
    scenario = json.loads((ROOT / "examples" / "compose" / "shop.json").read_text()) | {"events": status["events"]}
    planned = api.plan(scenario).to_dict()
    assert {each["job"] for each in status["operations"] if each["stage"] == "Paint"} >= jobs
    for key in ("makespan", "operations", "interrupted"):
        assert status[key] == planned[key]


def test_the_demo_tells_its_story_takes_more_events_and_works_as_planned(demo):
    assert "Cut-1 is down" in demo.operator("breakdown", "Cut-1", "--duration", "5")
    demo.operator("send", "order", "--job", "Mine=3,4,5")

    assert [inspect(each)["State"]["Running"] for each in demo.containers("jobs")] == [True, True]

    events = json.loads(demo.operator("status", "--json"))["events"]
    assert [event["type"] for event in events] == ["breakdown", "order", "breakdown", "order"]
    assert_finishes_as_planned(demo, {"J1", "J10", "R1", "R2", "Mine"})
    story = demo.compose("logs", "--no-color", "manager")
    assert "Weld-2 is down" in story
    assert "R1" in story


def test_one_image_is_built_for_all_agents(demo):
    services = [*SECRETS, "operator"]
    assert len({inspect(each)["Config"]["Image"] for service in services for each in demo.containers(service)}) == 1


def test_a_second_up_does_not_tell_the_story_again(demo):
    demo.compose("up", "--detach", "--scale", "jobs=2")
    (operator,) = demo.containers("operator")
    assert run("docker", "wait", operator, timeout=300).strip() == "0"
    log = demo.compose("logs", "--no-color", "operator")
    assert log.count("Weld-2 is down") == 1
    assert "2 of 2 events had been played before" in log


def test_the_dashboard_opens_at_the_address_that_the_demo_prints_and_the_manager_logs_no_token(demo):
    url = demo.status()["dashboard"]
    assert url in demo.compose("logs", "--no-color", "operator")
    assert url in demo.operator("dashboard")
    assert url.partition("token=")[2] not in demo.compose("logs", "--no-color", "manager")
    browser = build_opener(ProxyHandler({}), HTTPCookieProcessor())
    with browser.open(url, timeout=30) as page:
        assert page.headers.get_content_type() == "text/html"


@pytest.mark.parametrize("service", ["prosody", *SECRETS])
def test_each_container_is_healthy_not_root_and_published_on_loopback_only(demo, service):
    for container in demo.containers(service):
        wait_until(lambda container=container: health(container) == "healthy")
        assert run("docker", "exec", container, "id", "-u").strip() != "0"
        published = inspect(container)["HostConfig"]["PortBindings"] or {}
        assert {each["HostIp"] for bindings in published.values() for each in bindings} <= {"127.0.0.1"}


@pytest.mark.parametrize("service", SECRETS)
def test_a_host_holds_only_its_own_secret(demo, service):
    files = run("docker", "exec", demo.containers(service)[0], "ls", "/credentials").split()
    assert set(files) == {"certificate.pem", "domain", *SECRETS[service]}


@pytest.mark.parametrize("service", ["manager", "prosody"])
def test_a_killed_container_comes_back_and_nothing_is_lost(demo, service):
    (container,) = demo.containers(service)
    jobs = order(demo, f"kill-{service}")
    run("docker", "kill", container)
    if service == "prosody":  # until the agents' look-ups of its name have failed, and the manager misses them
        wait_until(lambda: health(demo.containers("manager")[0]) == "unhealthy")
    run("docker", "start", container)
    wait_until(demo.answers)
    assert_finishes_as_planned(demo, jobs)
    assert "never retrieved" not in demo.compose("logs", "--no-color")


def test_the_other_host_takes_over_the_jobs_of_one_that_is_killed(demo):
    victim, _ = demo.containers("jobs")
    jobs = order(demo, "kill-jobs")
    run("docker", "kill", victim)
    assert_finishes_as_planned(demo, jobs)
    run("docker", "start", victim)
    wait_until(lambda: health(victim) == "healthy")


@pytest.mark.parametrize("service", ["machines", "jobs"])
def test_a_container_cut_off_its_network_notices_and_catches_up(demo, service):
    container, network = demo.containers(service)[0], f"{demo.project}_floor"
    jobs = order(demo, f"cut-{service}")
    run("docker", "network", "disconnect", network, container)
    wait_until(lambda: health(container) == "unhealthy")
    if service == "jobs":  # the other host takes its jobs, so it comes back to a busy shop with stale agents
        jobs |= order(demo, "during-the-cut")
    run("docker", "network", "connect", network, container)
    wait_until(lambda: health(container) == "healthy")
    assert_finishes_as_planned(demo, jobs)
