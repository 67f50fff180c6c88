EXTRA_DIST += \
	docker/Dockerfile \
	docker/Dockerfile.dockerignore \
	docker/actions/container.py \
	docker/actions/debug_dump.py \
	docker/actions/post_start.py \
	docker/actions/pre_shutdown.py \
	docker/build-image \
	docker/critical_processes \
	docker/manifest.json.in \
	docker/snmp.conf \
	docker/supervisord.conf
