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
CREATE INDEX ix_jobs_by_status ON jobs (status, created_at, id);
CREATE INDEX ix_jobs_by_parent_and_status ON jobs (parent_id, status, created_at, id);
CREATE INDEX ix_jobs_by_parent ON jobs (parent_id, created_at, id);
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
