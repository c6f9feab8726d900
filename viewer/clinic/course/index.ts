/**
 * A patient's clinical course: charts of their results over time, and the printable report. Start
 * reading at `course-page.tsx`; `series.ts` prepares the data and `plot.tsx` draws the axes.
 *
 * @packageDocumentation
 */

export { CoursePage } from "./course-page";
export { ReportPage } from "./report-page";
