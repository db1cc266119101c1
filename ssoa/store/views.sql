-- Views across runs, for analysts.

CREATE OR REPLACE VIEW main.plan_runs AS
SELECT run_id, as_of, started_at
FROM history.runs
WHERE status = 'succeeded' AND what_if IS NULL
QUALIFY 1 = row_number() OVER (
    PARTITION BY as_of, CASE WHEN as_of IS NULL THEN strftime(started_at, '%Y-%m') END
    ORDER BY
        (SELECT max(approval) FROM history.approvals WHERE approved_run = runs.run_id) DESC NULLS LAST,
        as_of IS NULL OR run_id IN (SELECT run_id FROM history.plans) DESC,
        run_id DESC
);
COMMENT ON VIEW main.plan_runs IS 'The run that counts for each as_of, or for each month where none was set: the approved one, or else the last good one.';
COMMENT ON COLUMN main.plan_runs.run_id IS 'The run.';
COMMENT ON COLUMN main.plan_runs.as_of IS 'The first period of its horizon, where one was set.';
COMMENT ON COLUMN main.plan_runs.started_at IS 'When it started, in UTC.';

CREATE OR REPLACE VIEW main.spend_over_time AS
SELECT run_id, as_of, supplier, period, sum(quantity) AS quantity, sum(quantity * unit_price) AS spend
FROM history.orders JOIN main.plan_runs USING (run_id)
GROUP BY ALL;
COMMENT ON VIEW main.spend_over_time IS 'What each monthly plan spends with each supplier in each period.';
COMMENT ON COLUMN main.spend_over_time.run_id IS 'The run that made the plan.';
COMMENT ON COLUMN main.spend_over_time.as_of IS 'The first period of its horizon, where one was set.';
COMMENT ON COLUMN main.spend_over_time.supplier IS 'The supplier.';
COMMENT ON COLUMN main.spend_over_time.period IS 'The period of delivery.';
COMMENT ON COLUMN main.spend_over_time.quantity IS 'Units over all items.';
COMMENT ON COLUMN main.spend_over_time.spend IS 'Quantity times unit price, without fixed costs.';

CREATE OR REPLACE VIEW main.share_over_time AS
SELECT run_id, as_of, item, supplier, sum(quantity) AS quantity,
    sum(quantity) / sum(sum(quantity)) OVER (PARTITION BY run_id, item) AS share
FROM history.orders JOIN main.plan_runs USING (run_id)
GROUP BY run_id, as_of, item, supplier;
COMMENT ON VIEW main.share_over_time IS 'Each supplier''s share of each item in each monthly plan.';
COMMENT ON COLUMN main.share_over_time.run_id IS 'The run that made the plan.';
COMMENT ON COLUMN main.share_over_time.as_of IS 'The first period of its horizon, where one was set.';
COMMENT ON COLUMN main.share_over_time.item IS 'The item.';
COMMENT ON COLUMN main.share_over_time.supplier IS 'The supplier.';
COMMENT ON COLUMN main.share_over_time.quantity IS 'Units over the horizon.';
COMMENT ON COLUMN main.share_over_time.share IS 'Its fraction of the item''s ordered units.';

CREATE OR REPLACE VIEW main.score_over_time AS
WITH typed AS (
    SELECT run_id, supplier, sustainability FROM history.input_suppliers WHERE sustainability IS NOT NULL
)
SELECT run_id, as_of, supplier, coalesce(sustainability, score) AS score
FROM history.supplier_scores FULL JOIN typed USING (run_id, supplier) JOIN main.plan_runs USING (run_id);
COMMENT ON VIEW main.score_over_time IS 'Each supplier''s sustainability score in each monthly plan.';
COMMENT ON COLUMN main.score_over_time.run_id IS 'The run that made the plan.';
COMMENT ON COLUMN main.score_over_time.as_of IS 'The first period of its horizon, where one was set.';
COMMENT ON COLUMN main.score_over_time.supplier IS 'The supplier.';
COMMENT ON COLUMN main.score_over_time.score IS 'The typed score, or else the computed one.';
