CREATE TABLE api_keys (
	digest VARCHAR(64) NOT NULL,
	name TEXT NOT NULL,
	prefix TEXT NOT NULL,
	read_only BOOLEAN NOT NULL,
	created_at DATETIME NOT NULL,
	revoked_at DATETIME,
	CONSTRAINT pk_api_keys PRIMARY KEY (digest)
);
CREATE UNIQUE INDEX ix_api_keys_by_name ON api_keys (name) WHERE revoked_at IS NULL;
CREATE TABLE jobs (
	id VARCHAR(36) NOT NULL,
	kind TEXT NOT NULL,
	status VARCHAR(16) NOT NULL,
	name TEXT,
	external_ref TEXT,
	time_limit_seconds DOUBLE NOT NULL,
	idempotency_key TEXT,
	request_digest TEXT,
	plant_id VARCHAR(36),
	plant_revision INTEGER,
	created_at DATETIME NOT NULL,
	started_at DATETIME,
	finished_at DATETIME,
	cancel_requested BOOLEAN NOT NULL,
	error_code TEXT,
	error_message TEXT,
	sent_at DATETIME,
	attempts INTEGER NOT NULL,
	lease_token TEXT,
	lease_expires_at DATETIME,
	has_result BOOLEAN NOT NULL,
	best_cost DOUBLE,
	lower_bound DOUBLE,
	gap DOUBLE,
	elapsed_seconds DOUBLE,
	parent_id VARCHAR(36),
	priority INTEGER NOT NULL,
	chunk_count INTEGER,
	chunks_done INTEGER NOT NULL,
	CONSTRAINT pk_jobs PRIMARY KEY (id),
	CONSTRAINT uq_jobs_idempotency_key UNIQUE (idempotency_key),
	CONSTRAINT fk_jobs_parent_id FOREIGN KEY(parent_id) REFERENCES jobs (id) ON DELETE CASCADE
);
CREATE INDEX ix_jobs_by_parent ON jobs (parent_id, created_at, id);
CREATE INDEX ix_jobs_by_status ON jobs (status, created_at, id);
CREATE INDEX ix_jobs_by_parent_and_status ON jobs (parent_id, status, created_at, id);
CREATE INDEX ix_jobs_by_external_ref ON jobs (parent_id, external_ref, created_at, id);
CREATE TABLE plants (
	id VARCHAR(36) NOT NULL,
	revision INTEGER NOT NULL,
	name TEXT,
	created_at DATETIME NOT NULL,
	updated_at DATETIME NOT NULL,
	CONSTRAINT pk_plants PRIMARY KEY (id)
);
CREATE INDEX ix_plants_by_age ON plants (created_at, id);
CREATE TABLE webhooks (
	id VARCHAR(36) NOT NULL,
	url TEXT NOT NULL,
	secret TEXT NOT NULL,
	created_at DATETIME NOT NULL,
	CONSTRAINT pk_webhooks PRIMARY KEY (id)
);
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
CREATE TABLE job_requests (
	job_id VARCHAR(36) NOT NULL,
	document TEXT NOT NULL,
	CONSTRAINT pk_job_requests PRIMARY KEY (job_id),
	CONSTRAINT fk_job_requests_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE
);
CREATE TABLE job_results (
	job_id VARCHAR(36) NOT NULL,
	expected_cost DOUBLE,
	document TEXT NOT NULL,
	CONSTRAINT pk_job_results PRIMARY KEY (job_id),
	CONSTRAINT fk_job_results_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE
);
CREATE TABLE kpi_values (
	job_id VARCHAR(36) NOT NULL,
	line INTEGER NOT NULL,
	name TEXT NOT NULL,
	machine TEXT,
	product TEXT,
	period TEXT,
	value DOUBLE NOT NULL,
	CONSTRAINT pk_kpi_values PRIMARY KEY (job_id, line),
	CONSTRAINT fk_kpi_values_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE
);
CREATE TABLE plant_revisions (
	plant_id VARCHAR(36) NOT NULL,
	revision INTEGER NOT NULL,
	name TEXT,
	created_at DATETIME NOT NULL,
	document TEXT NOT NULL,
	CONSTRAINT pk_plant_revisions PRIMARY KEY (plant_id, revision),
	CONSTRAINT fk_plant_revisions_plant_id FOREIGN KEY(plant_id) REFERENCES plants (id) ON DELETE CASCADE
);
CREATE TABLE schedule_entries (
	job_id VARCHAR(36) NOT NULL,
	machine TEXT NOT NULL,
	period_number INTEGER NOT NULL,
	position INTEGER NOT NULL,
	period TEXT NOT NULL,
	product TEXT NOT NULL,
	changeover_minutes DOUBLE NOT NULL,
	quantity_mean DOUBLE NOT NULL,
	quantity_p10 DOUBLE NOT NULL,
	quantity_p90 DOUBLE NOT NULL,
	CONSTRAINT pk_schedule_entries PRIMARY KEY (job_id, machine, period_number, position),
	CONSTRAINT fk_schedule_entries_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE
);
CREATE TABLE webhook_deliveries (
	id VARCHAR(36) NOT NULL,
	webhook_id VARCHAR(36) NOT NULL,
	job_id VARCHAR(36) NOT NULL,
	event_type TEXT NOT NULL,
	payload TEXT NOT NULL,
	status VARCHAR(16) NOT NULL,
	created_at DATETIME NOT NULL,
	finished_at DATETIME,
	due_at DATETIME,
	claim_token TEXT,
	attempts_begun INTEGER NOT NULL,
	attempts_counted INTEGER NOT NULL,
	retry_requested BOOLEAN NOT NULL,
	CONSTRAINT pk_webhook_deliveries PRIMARY KEY (id),
	CONSTRAINT fk_webhook_deliveries_webhook_id FOREIGN KEY(webhook_id) REFERENCES webhooks (id) ON DELETE CASCADE
);
CREATE INDEX ix_webhook_deliveries_by_due_time ON webhook_deliveries (due_at);
CREATE INDEX ix_webhook_deliveries_by_end ON webhook_deliveries (finished_at);
CREATE INDEX ix_webhook_deliveries_by_webhook ON webhook_deliveries (webhook_id, id);
CREATE TABLE webhook_attempts (
	delivery_id VARCHAR(36) NOT NULL,
	number INTEGER NOT NULL,
	started_at DATETIME NOT NULL,
	finished_at DATETIME,
	status_code INTEGER,
	response TEXT,
	error TEXT,
	CONSTRAINT pk_webhook_attempts PRIMARY KEY (delivery_id, number),
	CONSTRAINT fk_webhook_attempts_delivery_id FOREIGN KEY(delivery_id) REFERENCES webhook_deliveries (id) ON DELETE CASCADE
);
