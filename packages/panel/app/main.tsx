import { render } from 'preact';
import { App } from './components/app.js';
import './styles/index.css';

render(<App />, document.body);
