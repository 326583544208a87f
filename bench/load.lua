-- For wrk. Posts the environment's BODY if it has one, and ends with a line of JSON.
if os.getenv("BODY") ~= "" then
    wrk.method = "POST"
    wrk.body = os.getenv("BODY")
end

function done(summary, latency)
    local e = summary.errors
    print(string.format('{"count": %d, "seconds": %f, "p99": %f, "errors": %d}', summary.requests,
        summary.duration / 1e6, latency:percentile(99) / 1e6, e.connect + e.read + e.write + e.status + e.timeout))
end
