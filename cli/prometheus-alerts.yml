# Sample alerts for the output of `dldp show metrics`.
groups:
  - name: dldp
    rules:
      - alert: DldpOneWayLink
        expr: dldp_port_disable_reason == 1
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} {{ $labels.port }} is disabled: {{ $labels.reason }}"
          description: Run `show dldp diagnose` on both ends.

      - alert: DldpEnforcementFailed
        expr: dldp_port_enforcement_failed == 1
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} cannot block or release {{ $labels.port }}"

      - alert: DldpBlockedPortStillUsed
        expr: dldp_port_still_used == 1
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} loses traffic in the blocked port {{ $labels.port }}"
          description: "`show dldp diagnose` names the route or aggregate."

      - alert: DldpEnforcementWarning
        expr: dldp_port_enforcement_warning == 1
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} {{ $labels.port }}: {{ $labels.warning }}"

      - alert: DldpDaemonDown
        expr: dldp_daemon_up == 0 and ignoring (daemon) dldp_enabled == 1
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.daemon }} is down on {{ $labels.instance }}"

      - alert: DldpStateStale
        expr: dldp_stale == 1 unless dldp_enabled == 0 unless ignoring (daemon) dldp_daemon_up == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "The state of DLDP on {{ $labels.instance }} is not known"

      - alert: DldpDeviceWarning
        expr: dldp_warning == 1
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }}: {{ $labels.warning }}; check the punt path"

      - alert: DldpPortWarning
        expr: >-
          dldp_port_problem{warning!~"no_dldp_peer|nothing_heard|mass_failure",
          warning!~"lossy_rx|lossy_tx|receive_errors|large_frames_lost|flapping"} == 1
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} {{ $labels.port }}: {{ $labels.warning }}"

      - alert: DldpLossyLink
        expr: dldp_port_loss_ratio > 0
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: >-
            {{ $labels.instance }} {{ $labels.port }} loses {{ $value | humanizePercentage }}
            of frames ({{ $labels.direction }})

      - alert: DldpReceiveErrors
        expr: dldp_port_error_ratio > 0
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} {{ $labels.port }} damages frames ({{ $labels.direction }})"

      - alert: DldpLargeFramesLost
        expr: dldp_port_problem{warning="large_frames_lost"} == 1
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} {{ $labels.port }} loses large frames; compare the MTUs"

      - alert: DldpCarrierFlapping
        expr: dldp_port_problem{warning="flapping"} == 1
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} {{ $labels.port }} keeps losing its carrier"

      - alert: DldpLinkNotMonitored
        expr: dldp_port_problem{warning="no_dldp_peer"} == 1
        for: 30m
        labels:
          severity: info
        annotations:
          summary: "{{ $labels.instance }} {{ $labels.port }} has no DLDP neighbor"

      - alert: DldpLinkFlapping
        expr: increase(dldp_port_disables_total[1h]) >= 3
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} {{ $labels.port }} keeps turning one-way"

      - alert: DldpConfigRejected
        expr: dldp_config_rejected == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} rejects the DLDP settings of {{ $labels.entry }}"
