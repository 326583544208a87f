#!/bin/sh
# The API from a shell, with curl and jq: solve, check the proof, follow a long job, cancel it, and read a refusal.
#
#     sh examples/curl.sh
set -eu
url=${SADDLE_URL:-http://127.0.0.1:8080}
games=$(dirname "$0")/games

# call PATH [CURL'S OPTIONS]
call() {
    path=$1
    shift
    curl --silent --show-error --fail-with-body ${SADDLE_API_KEY:+--oauth2-bearer "$SADDLE_API_KEY"} "$url$path" "$@"
}

echo "A matrix as JSON. With ?wait= the reply is the ended job."
matrix='[[3, -1], [-2, 1]]'
job=$(call '/v1/jobs?wait=60' --data "{\"matrix\": $matrix, \"epsilon\": 1e-9}")
echo "$job" | jq -c '.result | {status, value, row_strategy, column_strategy}'

echo "Its proof, recomputed here: max(Ax) - min(A'y)."
echo "$job" | jq -c --argjson A "$matrix" '
    def times(v): map([., v] | transpose | map(.[0] * .[1]) | add);
    .result as $r | {gap: (($A | times($r.column_strategy) | max) - ($A | transpose | times($r.row_strategy) | min))}'

echo "A file, with the options in the query string."
job=$(call '/v1/jobs?wait=60&epsilon=1e-9' --data-binary "@$games/penalty.csv")
printf '%s\n' "$job" | jq -c '.result | [.row_labels, .row_strategy] | transpose | map({(.[0]): .[1]}) | add'

echo "A matrix that is stored once, and a job that would take days. The key makes the submission safe to repeat."
stored=$(call /v1/matrices --data-binary "@$games/penalty.csv" | jq -r .id)
id=$(call /v1/jobs --retry 3 --header "Idempotency-Key: slow-$stored" \
    --data "{\"matrix_id\": \"$stored\", \"method\": \"smoothing\", \"epsilon\": 1e-14, \"time_limit_seconds\": 60}" |
    jq -r .id)

echo "Its first three reports of progress."
call "/v1/jobs/$id/events" --no-buffer 2>/dev/null | grep --max-count 3 '^data: {"iteration"' | cut -c 7- |
    jq -c '{matvecs, gap_bound}'

echo "Cancelling keeps the best answer so far."
call "/v1/jobs/$id/cancel" --request POST | jq -c '.result | {status, lower_bound, upper_bound}'
call "/v1/jobs/$id" --request DELETE
call "/v1/matrices/$stored" --request DELETE

echo "A refusal names its cause and its cure."
call /v1/jobs --data '{"matrix": [[1]], "epsilom": 1e-9}' 2>/dev/null | jq -c '{code, detail}'
