"""The example whose oracle runs in the page."""

import json

import numpy as np
from playwright.sync_api import expect

from tests.harness import check_solved

MATRIX = """async () => {
    const {EXAMPLES} = await import("./games/examples.js");
    return JSON.stringify(EXAMPLES.find((example) => "secret" in example).table.entries);
}"""


def test_only_products_leave_the_page(ui, api):
    a, sent = np.array(json.loads(ui.page.evaluate(MATRIX))), []
    ui.page.on("request", lambda request: request.method == "POST" and sent.append(request))
    ui.pick("Secret patrol")
    expect(ui.page.get_by_role("rowheader", name="Cove 1", exact=True)).to_be_visible()
    job = api.job(ui.solve())
    check_solved(a, job)

    submission, *replies = (json.loads(request.post_data) for request in sent)
    assert submission.keys() == {"oracle", "row_labels", "column_labels"}
    assert submission["oracle"] == {"pull": True, "shape": list(a.shape)}
    assert all(reply.keys() <= {"seq", "Ax", "ATy"} for reply in replies)
    assert len(replies) == job["result"]["oracle_calls"] < min(a.shape) / 2


def test_the_oracle_answers_on_after_a_crash_and_a_reload(visit, start):
    daemon = start()
    ui = visit(daemon.url)
    a = json.loads(ui.page.evaluate(MATRIX))
    ui.page.route("**/reply*", lambda route: route.request.post_data_json["seq"] < 4 and route.continue_())
    ui.pick("Secret patrol")
    job_id = ui.solve("Running")
    expect(ui.guarantee).to_contain_text("So far")
    expect(ui.page.get_by_text("This tab is the job's oracle")).to_be_visible()

    daemon.kill()
    daemon.start(same_port=True)
    ui.page.unroute_all(behavior="ignoreErrors")
    ui.page.reload()
    ui.expect_state("Solved")
    check_solved(a, daemon.api.job(job_id))
