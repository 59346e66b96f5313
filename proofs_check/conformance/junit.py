"""A run as JUnit XML."""

from xml.etree import ElementTree

from .cases import TIERS
from .describing import describe
from .examination import Examination
from .reporting import coverage

_COUNTED = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}


def xml(run: Examination) -> bytes:
    """The run, with a test suite for each tier.

    A case that was not run is left out, and a learner that the port lacks is one skipped test.
    """
    root = ElementTree.Element("testsuites", name="proofs-check conform")
    suites = {name: ElementTree.Element("testsuite", name=name) for name in ("port", *TIERS)}

    def add(group: str, name: str, verdict: str, why: str, seconds: float = 0) -> None:
        suite = suites[group.split(".")[0]]
        test = ElementTree.SubElement(suite, "testcase", classname=group, name=name)
        test.set("time", f"{seconds:.6f}")
        if verdict:
            message = " ".join(line.strip() for line in why.splitlines()[:5])
            ElementTree.SubElement(test, verdict, message=message).text = why

    add("port", "hello", "error" if run.stopped else "", run.stopped, run.greeting_seconds)
    for learner in run.absent_learners:
        add("port", learner, "skipped", "the port does not implement it")
    ElementTree.SubElement(suites["port"], "system-out").text = coverage(run)
    for result in run.results:
        case = result.case
        verdict = "error" if result.broken else "failure" if result.failed else ""
        why = describe(result, run) if verdict else ""
        add(f"{case.tier}.{case.learner}", case.id, verdict, why, result.seconds)
    for case in run.skipped:
        lacking = " and ".join(feature for feature in case.needs if feature in run.lacks)
        add(f"{case.tier}.{case.learner}", case.id, "skipped", f"the port lacks {lacking}")
    root.extend(suite for suite in suites.values() if len(suite))
    for element in (root, *root):
        for attribute, tag in _COUNTED.items():
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
        seconds = sum(float(test.attrib["time"]) for test in element.iter("testcase"))
        element.set("time", f"{seconds:.3f}")
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"
