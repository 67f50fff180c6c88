clidir = $(pythondir)/dldp_cli
cli_PYTHON = \
	cli/dldp_cli/__init__.py \
	cli/dldp_cli/check.py \
	cli/dldp_cli/clear.py \
	cli/dldp_cli/commands.py \
	cli/dldp_cli/completion.py \
	cli/dldp_cli/config.py \
	cli/dldp_cli/configfile.py \
	cli/dldp_cli/database.py \
	cli/dldp_cli/dbconfig.py \
	cli/dldp_cli/edit.py \
	cli/dldp_cli/invocation.py \
	cli/dldp_cli/jsonfile.py \
	cli/dldp_cli/liveness.py \
	cli/dldp_cli/load.py \
	cli/dldp_cli/main.py \
	cli/dldp_cli/metrics.py \
	cli/dldp_cli/model.py \
	cli/dldp_cli/netdevs.py \
	cli/dldp_cli/passkey.py \
	cli/dldp_cli/plugin.py \
	cli/dldp_cli/ports.py \
	cli/dldp_cli/release.py \
	cli/dldp_cli/request.py \
	cli/dldp_cli/rules.py \
	cli/dldp_cli/setters.py \
	cli/dldp_cli/settings.py \
	cli/dldp_cli/show.py \
	cli/dldp_cli/snapshot.py \
	cli/dldp_cli/surroundings.py \
	cli/dldp_cli/sonic_config.py \
	cli/dldp_cli/text.py

clidiagnosisdir = $(clidir)/diagnosis
clidiagnosis_PYTHON = \
	cli/dldp_cli/diagnosis/__init__.py \
	cli/dldp_cli/diagnosis/disabled.py \
	cli/dldp_cli/diagnosis/drawing.py \
	cli/dldp_cli/diagnosis/enforcement.py \
	cli/dldp_cli/diagnosis/examine.py \
	cli/dldp_cli/diagnosis/finding.py \
	cli/dldp_cli/diagnosis/quality.py \
	cli/dldp_cli/diagnosis/standing.py

cliviewsdir = $(clidir)/views
cliviews_PYTHON = \
	cli/dldp_cli/views/__init__.py \
	cli/dldp_cli/views/common.py \
	cli/dldp_cli/views/diagnose.py \
	cli/dldp_cli/views/history.py \
	cli/dldp_cli/views/interface.py \
	cli/dldp_cli/views/neighbors.py \
	cli/dldp_cli/views/statistics.py \
	cli/dldp_cli/views/summary.py

clipluginsdir = $(pkgdatadir)/plugins
cliplugins_DATA = cli/generated/show.py cli/generated/config.py cli/generated/clear.py

clicompletiondir = $(datadir)/bash-completion/completions
clicompletion_DATA = cli/generated/completion/dldp

clialertsdir = $(pkgdatadir)
dist_clialerts_DATA = cli/prometheus-alerts.yml

bin_SCRIPTS += cli/generated/dldp
dist_man_MANS += cli/dldp.1
CLEANFILES += cli/generated/dldp $(cliplugins_DATA) $(clicompletion_DATA)
EXTRA_DIST += cli/bundle.py cli/completion.bash cli/dldp \
	cli/plugins/clear.py cli/plugins/config.py cli/plugins/show.py

cli/generated/dldp: cli/dldp Makefile
	$(AM_V_GEN)$(MKDIR_P) $(@D) && \
	sed -e '1s|.*|#!$(PYTHON)|' -e 's|^VERSION = .*|VERSION = "$(VERSION)"|' \
		-e 's|^PYTHONDIR = .*|PYTHONDIR = "$(pythondir)"|' $(srcdir)/cli/dldp >$@.tmp && \
	chmod +x $@.tmp && mv $@.tmp $@

cli/generated/completion/dldp: cli/completion.bash
	$(AM_V_GEN)$(MKDIR_P) $(@D) && cat $(srcdir)/cli/completion.bash >$@

$(cliplugins_DATA): cli/bundle.py cli/plugins/clear.py cli/plugins/config.py cli/plugins/show.py \
		$(cli_PYTHON) $(clidiagnosis_PYTHON) $(cliviews_PYTHON)
	$(AM_V_GEN)$(MKDIR_P) $(@D) && \
	$(PYTHON) $(srcdir)/cli/bundle.py $(srcdir)/cli/plugins/$(@F) >$@.tmp && mv $@.tmp $@
