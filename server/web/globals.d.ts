// vendor/chart.js is a plain script, which defines this.
declare const Chart: typeof import("chart.js").Chart;
