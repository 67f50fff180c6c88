"""The metrics and the sample alerts, as promtool reads them."""

import json
import subprocess

from support.cli import CLI, run

ALERTS = CLI / "prometheus-alerts.yml"


def promtool(*words, stdin=""):
    result = subprocess.run(["promtool", *map(str, words)], input=stdin, capture_output=True,
                            text=True, timeout=300)
    assert result.returncode == 0, result.stdout + result.stderr


def metrics(switch):
    text = run(switch, "show", "metrics")
    promtool("check", "metrics", stdin=text)
    return dict(line.rsplit(" ", 1) for line in text.splitlines() if not line.startswith("#"))


def assert_firing(directory, samples, expected):
    """Prometheus itself evaluates the alerts over ten minutes of these samples."""
    test = directory / "test.json"
    test.write_text(json.dumps({"rule_files": [str(ALERTS)], "tests": [{
        "interval": "1m",
        "input_series": [{"series": series, "values": f"{value}+0x10"}
                         for series, value in samples.items()],
        "promql_expr_test": [{
            "expr": 'count by (alertname) (ALERTS{alertstate="firing"})', "eval_time": "10m",
            "exp_samples": [{"labels": f'{{alertname="{name}"}}', "value": 1} for name in expected],
        }]}]}))
    promtool("test", "rules", test)
